"""Tables with an edge, or a node and its neighbours, on each row."""
