"""From the names in a file to the nodes of a network."""
