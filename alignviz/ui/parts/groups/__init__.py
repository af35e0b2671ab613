"""The parts of the page that show groups."""
