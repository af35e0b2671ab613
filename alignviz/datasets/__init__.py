"""Public data sets: where their originals are, how to fetch them, and how to convert them."""
