"""The choices of options. The command line lists them without importing the library."""

MODELS = ("auto", "attachment", "spread")
METHODS = ("auto", "exact", "mcmc", "smc", "sis", "onion", "degree")
SIMULATED_MODELS = ("attachment", "aging")
SHAPES = ("path", "star", "cycle")
