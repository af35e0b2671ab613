"""The data that every other layer shares: graphs, candidates, settings and results."""
