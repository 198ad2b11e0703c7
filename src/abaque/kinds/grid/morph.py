"""For the page to drag: a grid that can be bent back to even axes."""

from typing import Any

import numpy as np

from abaque.anamorphosis.lines.panel import Grid
from abaque.layout.body import ChartBody
from abaque.layout.paper.polyline import resample
from abaque.layout.paper.scene import Path, Text
from abaque.layout.paper.style import Style
from abaque.layout.text import fonts
from abaque.spec.chart_spec import ChartSpec

_EVENNESS_SAMPLES = 9  # even values along an axis, by which it is told to be even already
_LINE_POINTS = 80  # along each line, enough for it to look smooth when it is bent
_COVER_MARGIN = 1  # mm round the chart's ink, so that the cover hides the width of its lines too


def morph_table(spec: ChartSpec, grid: Grid, figure: ChartBody, style: Style) -> dict[str, Any] | None:
    """Return the JSON data with which the HTML page bends a grid back to even axes, or None if it cannot be bent.

    It holds the numbered lines and ticks, and a box in mm that covers the chart. It is None for several panels, for a
    limited domain, and for axes that are even already or whose graduation the author chose.
    """
    has_special_axis = any(
        variable.choices or variable.reverse or variable.scale for variable in spec.variables.values()
    )
    if len(grid.panels) > 1 or spec.domain or has_special_axis:
        return None
    axes = grid.panels[0].x, grid.panels[0].y
    steps = (np.diff(axis.position(np.linspace(axis.low, axis.high, _EVENNESS_SAMPLES))) for axis in axes)
    if all(np.ptp(of_axis) < 1e-6 for of_axis in steps):
        return None
    paths = [item for item in figure.items if isinstance(item, Path) and item.id]
    lines = []
    for id_prefix, (family, _) in figure.families.items():
        for path in paths:
            is_lone_curve = path.id == id_prefix
            if not (is_lone_curve or str(path.id).startswith(f"{id_prefix}-")):
                continue
            value = float(str(path.id)[len(id_prefix) + 1 :] or 0)
            if not path.role.endswith("minor"):
                pieces = [np.round(resample(piece, _LINE_POINTS), 4).tolist() for piece in family.lines([value])[0]]
                colour = style.pens[path.role].colour
                shown = None if is_lone_curve else value
                lines.append({"name": family.variable, "value": shown, "colour": colour, "pieces": pieces})
    major_ids = [str(path.id) for path in paths if path.role == "scale"]
    ticks = []
    for axis in axes:
        id_prefix = f"tick-{axis.variable}-"
        ticks.append([float(id.removeprefix(id_prefix)) for id in major_ids if id.startswith(id_prefix)])
    inked = (item for item in figure.items if isinstance(item, Text) or item.pieces)
    ink = np.vstack([fonts.ink_corners(item) if isinstance(item, Text) else np.vstack(item.pieces) for item in inked])
    cover = [*(ink.min(axis=0) - _COVER_MARGIN), *(np.ptp(ink, axis=0) + 2 * _COVER_MARGIN)]
    return {"lines": lines, "ticks": ticks, "cover": cover}
