"""Results and edits in the forms that other tools, and our own readers, take."""
