"""One module for each family of input formats. Each makes a Draft."""
