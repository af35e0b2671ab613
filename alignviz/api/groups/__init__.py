"""`alignviz.group` and its result."""
