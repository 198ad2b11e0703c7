"""Every kind of chart, with the module that holds its `propose`."""

KINDS = {
    "grid": "abaque.kinds.grid.kind",
    "alignment": "abaque.kinds.alignment.kind",
    "points": "abaque.kinds.points.kind",
    "slide": "abaque.kinds.tools.slide",
    "disc": "abaque.kinds.tools.disc",
}
DEFAULT_KINDS = ("alignment", "grid", "points")  # those that are tried, in this order, where the user names none
