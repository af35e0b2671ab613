"""`auto` and refinement when there are candidates: search that stays inside L."""
