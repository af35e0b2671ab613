"""Plain data that every other layer shares: graphs, candidates, edits and settings."""
