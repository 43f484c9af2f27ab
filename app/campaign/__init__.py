"""Many runs as one resumable campaign, on local processes or on a Dask cluster."""
