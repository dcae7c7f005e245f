"""Ways to compute an estimate of the history of connected components."""
