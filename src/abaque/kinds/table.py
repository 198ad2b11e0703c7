"""Every kind of chart, with the module that holds its `propose`.

Where the user names none, they are asked from the last to the first: the grid never declines.
"""

KINDS = {
    "grid": "abaque.kinds.grid.kind",
    "alignment": "abaque.kinds.alignment.kind",
}
