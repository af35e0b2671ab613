"""Steering state with no user interface: edits, undo, runs, and their files."""
