"""What a table's columns mean, and their values."""
