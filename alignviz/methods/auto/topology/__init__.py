"""Alignment from the edges alone: what `auto` does when there are no candidates."""
