"""What a pair and a conserved edge are worth."""
