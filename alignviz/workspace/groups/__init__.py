"""The workspace of groups."""
