"""Dates of the inner nodes of trees, drawn in calendar time from those of the tips."""
