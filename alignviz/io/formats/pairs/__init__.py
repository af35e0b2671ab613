"""Files that link the nodes of A to those of B."""
