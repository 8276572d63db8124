"""Picture an rkgrasp solution and the search that found it."""
