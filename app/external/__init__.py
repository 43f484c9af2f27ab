"""Other people's solvers: naming one, running it in a worker, and checking what it writes."""
