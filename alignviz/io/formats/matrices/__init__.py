"""Full and sparse matrices."""
