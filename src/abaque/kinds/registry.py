"""Every kind of chart, with the module that holds its `propose`."""

KINDS = {
    "grid": "abaque.kinds.grid.kind",
    "alignment": "abaque.kinds.alignment.kind",
    "strips": "abaque.kinds.strips.kind",
    "points": "abaque.kinds.points.kind",
    "slide": "abaque.kinds.tools.slide",
    "disc": "abaque.kinds.tools.disc",
}
DEFAULT_KINDS = ("alignment", "grid", "strips", "points")  # tried in this order where the user names none
ALSO_TRIED = {"grid": ("strips",)}  # where that kind is named: strips are a grid too, read from left to right
