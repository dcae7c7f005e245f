"""Which edges and nodes no estimator can tell apart: the orbits of a multigraph's automorphisms."""
