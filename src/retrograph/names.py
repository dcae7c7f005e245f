"""Choices of options, and constants that the command line needs without importing the library."""

MODELS = ("auto", "attachment", "spread")
METHODS = ("auto", "exact", "mcmc", "smc", "sis", "onion", "degree")
SIMULATED_MODELS = ("attachment", "aging")
SHAPES = ("path", "star", "cycle")

GOOD_FIT = 0.1
"""The paper's threshold for the p-value of the degrees. A fit below it is called doubtful."""
