"""Belief propagation: the posterior of a large graph without a chain."""
