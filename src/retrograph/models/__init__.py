"""Growth models: how to simulate them, and the probability of a history."""
