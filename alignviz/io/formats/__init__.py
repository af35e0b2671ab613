"""One module per format. Each turns its input into `Links`."""
