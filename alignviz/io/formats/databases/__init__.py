"""Downloads from databases of protein interactions."""
