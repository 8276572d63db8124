"""Run rkgrasp's studies and searches on a Dask cluster."""
