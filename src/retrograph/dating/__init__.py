"""Latent fields that draw whole histories, and the calendar of each draw. None of it knows a model."""
