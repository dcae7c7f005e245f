"""What can be asked of a result's histories."""
