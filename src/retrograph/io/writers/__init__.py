"""One module for each family of output formats."""
