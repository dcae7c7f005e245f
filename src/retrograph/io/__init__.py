"""Reading networks and tables, writing results."""
