"""A user's own points on a grid, joined in order."""

import numpy as np
import shapely

from abaque.anamorphosis.lines.panel import Panel
from abaque.formula.expression import Array
from abaque.formula.sampling import Cases, finite_runs
from abaque.layout.callout import marker
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box, Path, Shape
from abaque.layout.paper.style import mark_role
from abaque.layout.scales.label_canvas import LabelCanvas

_MOST_MARKED = 150  # points; the markers of more would hide their line
_MARKER_ZOOM = 1.5  # of a plot's markers, to stand out among the lines of a grid
_MOST_NAMED = 5  # of the points that are off the chart
_PAST_FRAME = 1e-6  # mm, so that a line along the frame stays


def draw_traces(canvas: LabelCanvas, context: LayoutContext, panel: Panel, frame: Box, number: int) -> None:
    """Draw each trace as a line with an id such as "trace-1", and a marker at each point; warn of those off the panel.

    `number` is the panel's index.
    """
    for index, columns in enumerate(context.traces):
        points = frame.to_paper(_places(context, panel, columns))
        is_inside = frame.contains(points[:, None])
        lines = shapely.MultiLineString(finite_runs(points))
        parts = shapely.get_parts(shapely.clip_by_rect(lines, *frame.grown(_PAST_FRAME).ring[[0, 2]].ravel()))
        pieces = tuple(shapely.get_coordinates(part) for part in parts if part.length)
        id = f"{'again-' * number}trace-{index + 1}"
        if pieces:
            canvas.draw_past_labels(Path(pieces, mark_role(index), id), context.style)
        if 0 < is_inside.sum() <= _MOST_MARKED:
            outline = marker(np.zeros(2), index, "mark").pieces[0] * _MARKER_ZOOM * context.page.zoom
            markers = tuple(point + outline for point in points[is_inside])
            canvas.draw(Shape(markers, "mark", f"{id}-points" if pieces else id), solid=True)
        if len(off := np.flatnonzero(~is_inside) + 1):
            named = ", ".join(map(str, off[:_MOST_NAMED])) + (", …" if len(off) > _MOST_NAMED else "")
            canvas.warnings.append(
                f"trace {index + 1} has {len(off)} of its {len(points)} points off the chart (number {named}); "
                "check their units, or widen the ranges"
            )


def _places(context: LayoutContext, panel: Panel, columns: Cases) -> Array:
    """Return the (n, 2) places of a trace's points in the unit square: by their own values on the axes, if given."""
    relation, axes = context.spec.relation, (panel.x, panel.y)
    if not all(axis.variable in columns for axis in axes):
        solved = relation.solve_one({name: columns[name] for name in relation.independent_names(columns)})
        columns = {**solved, **columns}
    places = np.stack([axis.position(columns[axis.variable]) for axis in axes], axis=-1)
    for limit in context.spec.data_limits:  # beyond its end a table keeps its last value, which would move the point
        if limit.in_show_units.names <= columns.keys() and not limit.in_show_units.names <= {a.variable for a in axes}:
            places[limit.in_show_units.margin(columns) < 0] = np.nan
    return places
