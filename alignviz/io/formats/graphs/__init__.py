"""Files that declare their nodes, and then their edges."""
