"""For the page to drag: a grid that can be bent back to even axes."""

from typing import Any

import numpy as np

from abaque.anamorphosis.lines.panel import Grid
from abaque.layout.body import ChartBody
from abaque.layout.paper.polyline import resampled
from abaque.layout.paper.scene import Path, Text
from abaque.layout.paper.style import Style
from abaque.layout.text import fonts
from abaque.spec.chart_spec import ChartSpec


def morph_table(spec: ChartSpec, grid: Grid, figure: ChartBody, style: Style) -> dict[str, Any] | None:
    """The lines and ticks of a plain grid in the unit square, unless its axes are even already, or the author's."""
    if (
        len(grid.panels) > 1
        or spec.domain
        or any(own.choices or own.reverse or own.scale for own in spec.variables.values())
    ):
        return None
    panel = grid.panels[0]
    if all(np.ptp(np.diff(axis.position(np.linspace(axis.low, axis.high, 9)))) < 1e-6 for axis in (panel.x, panel.y)):
        return None
    paths = [item for item in figure.items if isinstance(item, Path) and item.id]
    lines = []
    for stem, (family, _) in figure.families.items():
        for path in (p for p in paths if p.id == stem or str(p.id).startswith(f"{stem}-")):
            value = float(str(path.id)[len(stem) + 1 :] or 0)
            if not path.role.endswith("minor"):
                pieces = [np.round(resampled(piece, 80), 4).tolist() for piece in family.lines([value])[0]]
                lines.append(
                    {
                        "value": value if path.id != stem else None,
                        "colour": style.pens[path.role].colour,
                        "pieces": pieces,
                    }
                )
    stems = (f"tick-{axis.variable}-" for axis in (panel.x, panel.y))
    ticks = [
        [float(str(p.id)[len(stem) :]) for p in paths if str(p.id).startswith(stem) and p.role == "scale"]
        for stem in stems
    ]
    ink = np.vstack(
        [
            np.vstack(item.pieces) if not isinstance(item, Text) else fonts.ink(item)
            for item in figure.items
            if isinstance(item, Text) or item.pieces
        ]
    )
    return {"lines": lines, "ticks": ticks, "cover": [*(ink.min(axis=0) - 1), *(np.ptp(ink, axis=0) + 2)]}
