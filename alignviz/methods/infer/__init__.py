"""The likeliest partners, with probabilities."""
