"""The models of growth, each in a folder; the contract that they keep; and the choice among them."""
