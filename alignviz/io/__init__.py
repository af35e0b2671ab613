"""Reading users' files and objects, and writing tables."""
