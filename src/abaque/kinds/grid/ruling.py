"""The fine and the major grid."""

from collections.abc import Sequence

import numpy as np

from abaque.anamorphosis.lines.panel import Panel
from abaque.anamorphosis.scales.axis import Axis
from abaque.kinds.grid.edges import FrameEdge, axis_ticks
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box, Path, line
from abaque.layout.scales.label_canvas import LabelCanvas

_PIVOT_STEP = 2.5  # mm between the lines that guide the eye from panel to panel
_MANY_FAMILIES = 4


def rule(
    canvas: LabelCanvas,
    context: LayoutContext,
    panels: Sequence[Panel],
    frames: Sequence[Box],
    edges: Sequence[FrameEdge],
) -> None:
    """Lines run on through all panels that share their axis, unless each panel is a chart by itself."""
    spans: dict[tuple[int, int, int], tuple[Axis, int, Box]] = {}
    for number, (panel, frame) in enumerate(zip(panels, frames, strict=True)):
        for direction, axis in enumerate((panel.x, panel.y)):
            key = id(axis), direction, number * bool(panel.held)
            other = spans.get(key, (axis, direction, frame))[2]
            corners = np.vstack([frame.ring, other.ring])
            spans[key] = axis, direction, Box(*corners.min(axis=0), *corners.max(axis=0))
    # The dots of a band would be lost in the fine grid.
    dotted = context.style.shading == "stipple" and any(own.bands for own in context.spec.variables.values())
    # Under many families it would shimmer, unless it is pale and has a full page.
    crowded = len(panels[0].families) >= _MANY_FAMILIES and (
        context.style.shading == "stipple" or not context.page.roomy
    )
    ruled: list[Path] = []
    for axis, direction, box in spans.values():
        if axis.pivot:
            count = 4 * max(1, round(box.size[direction] / _PIVOT_STEP / 4))
            steps = [(k / count, k % 4 == 0) for k in range(count)]
        else:
            edge = next(edge for edge in edges if edge.axis is axis)
            ticks = [tick for tick in axis_ticks(context, edge, frames[edge.panel]) if tick.ruled]
            steps = list(zip(axis.position([float(t.value) for t in ticks]), (t.rank == 0 for t in ticks), strict=True))
        for at, major in steps:
            if 1e-6 < at < 1 - 1e-6 and (major or not (dotted or crowded)):
                ends = box.place(np.array([(at, 0), (at, 1)])[:, :: 1 - 2 * direction])
                ruled.append(line("grid" if major else "grid-fine", *ends))
    canvas.breakable += sorted(ruled, key=lambda path: path.role == "grid")
