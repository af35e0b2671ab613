"""The pictures by name, and writing them to files."""
