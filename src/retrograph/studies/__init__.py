"""The experiments of Young et al. (Phys. Rev. X 9, 041056, 2019), on the public functions.

Each is a module with `plan(scope)`, `measure(task)`, `summarise(tables)` and `draw(figure, tables)`.
`measure` yields rows, which go to the table "runs" unless their entry "table" names another.
"""

NAMES = {
    "zoo": "the networks that the model grows, and a true history beside the inferred one",
    "recovery": "correlation with the true history against γ",
    "scaling": "correlation against size, and where the transition lies",
    "information": "information content against size",
    "roots": "finding the first edge",
    "aging": "networks from a model with aging",
    "ebola": "a dated tree of your own (--tree)",
    "consistency": "the error of the fitted γ",
    "sensitivity": "inference with wrong parameters",
    "precision": "precision against density of partial orders",
}
