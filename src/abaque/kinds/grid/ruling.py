"""The fine and the major grid."""

from collections.abc import Sequence

import numpy as np

from abaque.anamorphosis.lines.panel import Panel
from abaque.anamorphosis.scales.axis import Axis
from abaque.kinds.grid.edges import FrameEdge, axis_ticks
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box, Path, line
from abaque.layout.scales.graduation import Tick
from abaque.layout.scales.label_canvas import LabelCanvas

_PIVOT_STEP = 2.5  # mm between the lines that guide the eye from panel to panel
_MANY_FAMILIES = 4  # with so many, the fine grid may be left out
_PIVOT_MAJOR_EVERY = 4  # lines along a pivot's axis, which makes about a centimetre
_Steps = Sequence[tuple[float, bool]]  # each place from 0 to 1 along an axis, and whether its line is a major one


def draw_ruling(
    canvas: LabelCanvas,
    context: LayoutContext,
    panels: Sequence[Panel],
    frames: Sequence[Box],
    edges: Sequence[FrameEdge],
) -> None:
    """Draw the fine and the major grid lines of all panels, from the ticks of their axes.

    Lines run on through all panels that share their axis, unless each panel is a chart by itself.
    """
    spans: dict[tuple[int, int, int], tuple[Axis, int, Box]] = {}
    for number, (panel, frame) in enumerate(zip(panels, frames, strict=True)):
        for direction, axis in enumerate((panel.x, panel.y)):
            key = id(axis), direction, number if panel.held else 0
            other = spans.get(key, (axis, direction, frame))[2]
            corners = np.vstack([frame.ring, other.ring])
            spans[key] = axis, direction, Box(*corners.min(axis=0), *corners.max(axis=0))
    # The dots of a band would be lost in the fine grid.
    dotted = context.style.shading == "stipple" and any(variable.bands for variable in context.spec.variables.values())
    # Under many families it would shimmer, unless it is pale and has a full page.
    crowded = len(panels[0].families) >= _MANY_FAMILIES and (
        context.style.shading == "stipple" or not context.page.is_roomy
    )
    ruled: list[Path] = []
    for axis, direction, box in spans.values():
        if axis.is_pivot:
            steps = even_steps(box.size[direction])
        else:
            edge = next(edge for edge in edges if edge.axis is axis)
            steps = tick_steps(axis, axis_ticks(context, edge, frames[edge.panel]))
        ruled += ruled_lines(box, direction, [(at, major) for at, major in steps if major or not (dotted or crowded)])
    canvas.breakable += sorted(ruled, key=lambda path: path.role == "grid")


def even_steps(length: float) -> _Steps:
    """Return where to rule an axis without numbers that is `length` mm long: evenly, with a major line in each few."""
    count = _PIVOT_MAJOR_EVERY * max(1, round(length / _PIVOT_STEP / _PIVOT_MAJOR_EVERY))
    return [(k / count, k % _PIVOT_MAJOR_EVERY == 0) for k in range(count)]


def tick_steps(axis: Axis, ticks: Sequence[Tick]) -> _Steps:
    """Return where to rule an axis from its ticks: at each that has room, with a major line at each label."""
    ruled = [tick for tick in ticks if tick.ruled]
    shares = axis.position([float(tick.value) for tick in ruled])
    return [(share, tick.rank == 0) for share, tick in zip(shares, ruled, strict=True)]


def ruled_lines(box: Box, direction: int, steps: _Steps) -> list[Path]:
    """Return lines right across the box at these steps: upright ones for `direction` 0, and level ones for 1."""
    lines = []
    for at, major in steps:
        if 1e-6 < at < 1 - 1e-6:
            ends = box.to_paper(np.array([(at, 0), (at, 1)] if direction == 0 else [(0, at), (1, at)]))
            lines.append(line("grid" if major else "grid-fine", *ends))
    return lines
