"""Matchers: from weighted pairs to a one-to-one choice among them."""
