"""Network similarity decomposition, and the way from a similarity to a matching."""
