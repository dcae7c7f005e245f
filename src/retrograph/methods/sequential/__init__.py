"""The paper's samplers, which build each history edge by edge and weigh it: SIS and SMC."""

from retrograph.methods.sequential.particles import PROPOSALS
from retrograph.methods.sequential.sampler import sequential
from retrograph.methods.sequential.weights import RESAMPLINGS

__all__ = ["PROPOSALS", "RESAMPLINGS", "sequential"]
