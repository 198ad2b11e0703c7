"""Readings on a grid: the path from each known value to the point, and on to each value found."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np
import shapely
from shapely.ops import substring

from abaque.anamorphosis.lines.panel import Grid, Panel
from abaque.formula.expression import Array
from abaque.kinds.grid.edge_scales import EdgeScale
from abaque.kinds.grid.edges import FrameEdge
from abaque.layout.callout import NO_ROOM, arrowhead, call_out, dot, letter_block, values_block
from abaque.layout.context import LayoutContext, Mark
from abaque.layout.paper.polyline import arc_lengths, resampled
from abaque.layout.paper.scene import Box, Path, Shape, line
from abaque.layout.scales.label_canvas import LabelCanvas

_Spot = tuple[int, Array]  # a panel, and a point in it
_ON_LINE = 0.3  # mm within which a point counts as on a line


def draw_marks(
    canvas: LabelCanvas,
    context: LayoutContext,
    grid: Grid,
    frames: Sequence[Box],
    edges: Sequence[FrameEdge],
    edge_scales: Sequence[EdgeScale],
    majors: Sequence[Array],
) -> None:
    """Before the families are labelled, so that their labels keep off."""
    spots = {mark: list(_spots(mark, grid, frames)) for mark in context.marks}
    # On a small figure one path shows the way, and more would hide the chart.
    first = next((mark.letter for mark in context.marks), "")
    crowded = min(context.page.width, context.page.height) < 110
    for mark, own in spots.items():
        if mark in context.traced and not (crowded and mark.letter not in ("", first)):
            _trace(canvas, context, mark, own, grid, frames, edges, edge_scales)
        canvas.draw(*(dot(point, 0.65 * context.page.zoom) for _, point in own), solid=True)
    shown = [
        name for name in context.spec.drawn if len(grid.panels) > 1 or not grid.pivots or name in _names(grid.panels[0])
    ]
    # Two solutions of one example may be the same point, which needs its letter once.
    distinct = {(mark.letter or id(mark), *spots[mark][-1][1].round(2)): mark for mark in spots if spots[mark]}
    for mark in sorted(distinct.values(), key=lambda mark: not mark.letter):
        (number, point), boxed = spots[mark][-1], context.calls_out(mark)
        if boxed or mark.tag:
            block = values_block(context, mark, shown) if boxed else letter_block(context, mark)
            if not call_out(canvas, block, point, frames[number].grown(-0.6), boxed, majors) and boxed:
                canvas.warnings.append(NO_ROOM)


def draw_measurements(canvas: LabelCanvas, context: LayoutContext, grid: Grid, frames: Sequence[Box]) -> None:
    """Each run by its values on the two axes, whatever the formula says of the rest."""
    runs, relation = context.spec.file.measurements, context.spec.relation
    known = {name: np.array(runs[name]) for name in relation.independent(n for n in runs if n in relation.names)}
    if not known or relation.determined(known) != set(relation.names):
        return
    case = relation.solve_one(known) | {name: np.array(column) for name, column in runs.items()}
    case |= {name: level(case) for name, level in grid.pivots.items()}
    for panel, frame in zip(grid.panels, frames, strict=True):
        here = (
            np.all([np.isclose(case[name], value) for name, value in panel.held.items()], axis=0)
            if panel.held
            else slice(None)
        )
        points = frame.place(
            np.stack([axis.position(case[axis.variable][here]) for axis in (panel.x, panel.y)], axis=-1)
        )
        dots = [dot(point, 0.55 * context.page.zoom).pieces[0] for point in points[frame.holds(points[:, None])]]
        canvas.draw(*([Shape(tuple(dots), "mark", "measurements")] if dots else []), solid=True)


def _names(panel: Panel) -> list[str]:
    return [panel.x.variable, panel.y.variable, *(family.variable for family in panel.families)]


def _spots(mark: Mark, grid: Grid, frames: Sequence[Box]) -> Iterator[_Spot]:
    case: Mapping[str, Array] = {name: np.asarray(value) for name, value in mark.values.items()}
    case = {**case, **{name: level(case) for name, level in grid.pivots.items()}}
    for number, panel in enumerate(grid.panels):
        if all(np.isclose(case[name], value, rtol=1e-5, atol=0) for name, value in panel.held.items()):
            for axes in [(curve.x, curve.y) for curve in panel.curves.values()] or [(panel.x, panel.y)]:
                yield number, frames[number].place(np.array([axis.position(case[axis.variable]) for axis in axes]))


def _edge_to_read(
    edges: Sequence[FrameEdge], frame: Box, point: Array, edge_scales: Sequence[EdgeScale]
) -> FrameEdge | None:
    """Of one axis's edges, the main one; or the opposite, if the way to the main one crosses a family's scale."""
    main = next((edge for edge in edges if edge.main), None)
    opposite = next((edge for edge in edges if edge.numbered and not edge.main), None)
    if main and opposite:
        way = shapely.LineString([point, (point[0], frame.bottom) if main.horizontal else (frame.left, point[1])])
        if any(way.intersects(shapely.LineString(frame.place(scale.points))) for scale in edge_scales):
            return opposite
    return main


def _way_from(scale: EdgeScale, frame: Box, mark: Mark, point: Array) -> Array | None:
    """Along the family's line from its edge scale to the mark's point, if one piece of the line joins the two."""
    value = mark.values[scale.family.variable]
    if not scale.low <= value <= scale.high:
        return None
    ends = shapely.points(np.array([frame.place(scale.locate(np.asarray(value))), point]))
    for piece in scale.family.lines([value])[0]:
        whole = shapely.LineString(frame.place(piece))
        if np.all(shapely.distance(whole, ends) < _ON_LINE):
            start, end = (whole.project(own) for own in np.asarray(ends))
            way = substring(whole, start, end)
            return shapely.get_coordinates(way) if way.length else None
    return None


def _draw_path(canvas: LabelCanvas, context: LayoutContext, mark: Mark, name: str, points: Array) -> None:
    """From a variable's scale to the mark's point. Its arrow points away from the scale of a given value."""
    head = (1.7 if mark.letter else 2.3) * context.page.zoom
    canvas.draw(Path((points,), mark.role, f"{context.stem(mark)}-{name}"), solid=True)
    if arc_lengths(points)[-1] > 3 * head:
        stations = resampled(points, 21)
        if name in mark.given:
            canvas.draw(arrowhead(stations[10], stations[11] - stations[9], head), solid=True)
        else:
            canvas.draw(arrowhead(stations[0], stations[0] - stations[1], head), solid=True)


def _trace(
    canvas: LabelCanvas,
    context: LayoutContext,
    mark: Mark,
    spots: Sequence[_Spot],
    grid: Grid,
    frames: Sequence[Box],
    edges: Sequence[FrameEdge],
    edge_scales: Sequence[EdgeScale],
) -> None:
    role = mark.role
    for number, point in spots:
        panel, frame = grid.panels[number], frames[number]
        for direction, axis in enumerate((panel.x, panel.y)):
            # To the axis's main scale; in a set of panels, to the panel's own lower or left side.
            own_edges = [edge for edge in edges if edge.axis is axis and edge.panel == number]
            edge = _edge_to_read(own_edges, frame, point, edge_scales)
            outdone = any(
                n == number and p[1 - direction] > point[1 - direction] and p[direction] == point[direction]
                for n, p in spots
            )
            if (edge is None and not panel.held) or outdone:
                continue
            foot = point.copy()
            foot[1 - direction] = (
                edge.track(frame).point(axis.low)[1 - direction] if edge else frame.ring[0, 1 - direction]
            )
            name = (
                list(panel.curves)[[p is point for n, p in spots if n == number].index(True)]
                if axis.sharing
                else axis.variable
            )
            _draw_path(canvas, context, mark, name, np.array([foot, point]))
        ways = {scale.family.variable: _way_from(scale, frame, mark, point) for scale in edge_scales}
        reach = shapely.Point(point).buffer(min(16, frame.size.min() / 8))
        for family in panel.families:
            if (way := ways.get(family.variable)) is not None:
                _draw_path(canvas, context, mark, family.variable, way)
            elif not mark.letter or family.variable in mark.given:
                whole = shapely.MultiLineString(
                    [frame.place(p) for p in family.lines([mark.values[family.variable]])[0]]
                )
                near = [shapely.get_coordinates(part) for part in shapely.get_parts(whole & reach) if part.length]
                canvas.draw(*([Path(tuple(near), role)] if near else []), solid=True)
    for (one, start), (other, end) in pairwise(spots):
        if one != other:
            canvas.draw(line(role, start, end), solid=True)
    if len(grid.panels) == 1 and grid.panels[0].y.pivot:
        canvas.draw(line(role, spots[0][1], (frames[0].right, spots[0][1][1])), solid=True)
