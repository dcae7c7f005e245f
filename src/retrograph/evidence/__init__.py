"""What is known of a network beside its shape, the order that this imposes, and what shape itself shows."""
