"""From inputs and settings to an `Alignment`."""
