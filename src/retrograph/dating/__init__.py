"""Known dates: from a few of them, dates for every edge and node."""
