"""Readings on a grid: the path from each known value to the point, and on to each value found."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import numpy as np
import shapely
from shapely.ops import substring

from abaque.anamorphosis.lines.panel import Grid, Panel
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.kinds.grid.edge_scales import EdgeScale
from abaque.kinds.grid.edges import FrameEdge
from abaque.layout.callout import NO_ROOM, arrowhead, call_out, dot, letter_block, values_block
from abaque.layout.context import LayoutContext, Mark
from abaque.layout.paper.polyline import arc_lengths, resample
from abaque.layout.paper.scene import Box, Path, Shape, line
from abaque.layout.scales.label_canvas import LabelCanvas

Spot = tuple[int, Array]  # a panel, and a point in it
_ON_LINE = 0.3  # mm within which a point counts as on a line
_SMALL_FIGURE = 110  # mm of its shorter side; on a smaller one, several paths would hide the chart
_MARK_DOT, _MEASUREMENT_DOT = 0.65, 0.55  # radii in mm on A4, a few times as thick as a line
_CALL_OUT_MARGIN = 0.6  # mm that a mark's values keep from the frame
_EXAMPLE_ARROW, _READING_ARROW = 1.7, 2.3  # mm on A4; a user's reading stands out more
_SHORTEST_WITH_ARROW = 3  # lengths of its arrowhead; on a shorter path, that would hide the line
_STATIONS = 21  # even points along a path; neighbours among them give an arrow its direction
_MOST_REACH, _REACH_PARTS = 16, 8  # a family's line is shown this many mm about a point, or an eighth of a small frame


def draw_marks(
    canvas: LabelCanvas,
    context: LayoutContext,
    grid: Grid,
    frames: Sequence[Box],
    edges: Sequence[FrameEdge],
    edge_scales: Sequence[EdgeScale],
    majors: Sequence[Array],
    ways_between: Callable[[Mark, Sequence[Spot]], Iterable[Array]],
) -> None:
    """Draw each mark's paths and dots, and its letter or values, off the `majors` lines if it can be.

    Call it before the families are labelled, so that their labels keep off.
    """
    spots = {mark: list(_mark_spots(mark, grid, frames)) for mark in context.marks}
    if not all(np.isfinite(point).all() for mark_spots in spots.values() for _, point in mark_spots):
        raise ChartError("the formula has no value somewhere along the way of a reading; narrow the ranges")
    for mark, mark_spots in spots.items():
        beyond = context.spec.relation.names_out_of_range(mark.values, context.spec.drawn_names)
        if beyond and not all(frames[number].contains(point[None]) for number, point in mark_spots):
            raise ChartError(f"a mark lies off the axis of {beyond[0]}; widen its range")
    first = next((mark.letter for mark in context.marks), "")
    crowded = min(context.page.width, context.page.height) < _SMALL_FIGURE
    for mark, mark_spots in spots.items():
        if mark in context.traced_marks and not (crowded and mark.letter not in ("", first)):
            _draw_mark_paths(canvas, context, mark, mark_spots, grid, frames, edges, edge_scales)
            for number, way in enumerate(ways_between(mark, mark_spots), 1):
                move = Path((way,), mark.role, f"{context.mark_id_prefix(mark)}-move{number}")
                canvas.draw_past_labels(move, context.style)
        canvas.draw(*(dot(point, _MARK_DOT * context.page.zoom) for _, point in mark_spots), solid=True)
    shown = [
        name
        for name in context.spec.drawn_names
        if len(grid.panels) > 1 or not grid.pivots or name in _panel_variables(grid.panels[0])
    ]
    # Two solutions of one example may be the same point, which needs its letter once.
    distinct = {(mark.letter or id(mark), *spots[mark][-1][1].round(2)): mark for mark in spots if spots[mark]}
    for mark in sorted(distinct.values(), key=lambda mark: not mark.letter):
        (number, point), boxed = spots[mark][-1], context.has_call_out(mark)
        if boxed or mark.tag:
            block = values_block(context, mark, shown) if boxed else letter_block(context, mark)
            if not call_out(canvas, block, point, frames[number].grown(-_CALL_OUT_MARGIN), boxed, majors) and boxed:
                canvas.warnings.append(NO_ROOM)


def draw_measurements(canvas: LabelCanvas, context: LayoutContext, grid: Grid, frames: Sequence[Box]) -> None:
    """Draw a dot for each measurement in the chart file, placed by its values on the two axes alone."""
    runs, relation = context.spec.file.measurements, context.spec.relation
    known = {name: np.array(runs[name]) for name in relation.independent_names(n for n in runs if n in relation.names)}
    if not known or relation.determined_names(known) != set(relation.names):
        return
    case = relation.solve_one(known) | {name: np.array(column) for name, column in runs.items()}
    case |= {name: level(case) for name, level in grid.pivots.items()}
    for panel, frame in zip(grid.panels, frames, strict=True):
        matches = [np.isclose(case[name], value) for name, value in panel.held.items()]
        here = np.all(matches, axis=0) if matches else slice(None)
        shares = [axis.position(case[axis.variable][here]) for axis in (panel.x, panel.y)]
        points = frame.to_paper(np.stack(shares, axis=-1))
        inside = points[frame.contains(points[:, None])]
        dots = [dot(point, _MEASUREMENT_DOT * context.page.zoom).pieces[0] for point in inside]
        if dots:
            canvas.draw(Shape(tuple(dots), "mark", "measurements"), solid=True)


def _panel_variables(panel: Panel) -> list[str]:
    """Return the names of the panel's variables: across, upwards, and of each family."""
    return [panel.x.variable, panel.y.variable, *(family.variable for family in panel.families)]


def _mark_spots(mark: Mark, grid: Grid, frames: Sequence[Box]) -> Iterator[Spot]:
    """Yield (panel index, point in mm) for each point of the mark's reading: one for each panel or single curve."""
    case: Mapping[str, Array] = {name: np.asarray(value) for name, value in mark.values.items()}
    case = {**case, **{name: level(case) for name, level in grid.pivots.items()}}
    for number, panel in enumerate(grid.panels):
        if all(np.isclose(case[name], value, rtol=1e-5, atol=0) for name, value in panel.held.items()):
            for axes in [(curve.x, curve.y) for curve in panel.curves.values()] or [(panel.x, panel.y)]:
                yield number, frames[number].to_paper(np.array([axis.position(case[axis.variable]) for axis in axes]))


def _edge_to_read(
    edges: Sequence[FrameEdge], frame: Box, point: Array, edge_scales: Sequence[EdgeScale]
) -> FrameEdge | None:
    """Return the side of the frame, among those of one axis, to which a mark's line from the point is drawn.

    It is the side with the main scale, or the opposite one if the line would cross a scale that numbers a family. It is
    None if none of them has the main scale.
    """
    main = next((edge for edge in edges if edge.main), None)
    opposite = next((edge for edge in edges if edge.numbered and not edge.main), None)
    if main and opposite:
        way = shapely.LineString([point, (point[0], frame.bottom) if main.horizontal else (frame.left, point[1])])
        if any(way.intersects(shapely.LineString(frame.to_paper(scale.points))) for scale in edge_scales):
            return opposite
    return main


def _path_from_edge_scale(scale: EdgeScale, frame: Box, mark: Mark, point: Array) -> Array | None:
    """Return the points in mm along the line of the mark's value, from the family's scale on a border to `point`.

    It is None if no unbroken piece of that line joins the two.
    """
    value = mark.values[scale.family.variable]
    if not scale.low <= value <= scale.high:
        return None
    ends = shapely.points(np.array([frame.to_paper(scale.locate(np.asarray(value))), point]))
    for piece in scale.family.lines([value])[0]:
        whole = shapely.LineString(frame.to_paper(piece))
        if np.all(shapely.distance(whole, ends) < _ON_LINE):
            start, end = (whole.project(at) for at in np.asarray(ends))
            way = substring(whole, start, end)
            return shapely.get_coordinates(way) if way.length else None
    return None


def _draw_path(canvas: LabelCanvas, context: LayoutContext, mark: Mark, name: str, points: Array) -> None:
    """Draw a mark's line from a variable's scale to its point on the grid.

    Its arrow points away from the scale if the value is given, and towards it if the value is found.
    """
    head = (_EXAMPLE_ARROW if mark.letter else _READING_ARROW) * context.page.zoom
    canvas.draw(Path((points,), mark.role, f"{context.mark_id_prefix(mark)}-{name}"), solid=True)
    if arc_lengths(points)[-1] > _SHORTEST_WITH_ARROW * head:
        stations, middle = resample(points, _STATIONS), _STATIONS // 2
        if name in mark.given:
            canvas.draw(arrowhead(stations[middle], stations[middle + 1] - stations[middle - 1], head), solid=True)
        else:
            canvas.draw(arrowhead(stations[0], stations[0] - stations[1], head), solid=True)


def _draw_mark_paths(
    canvas: LabelCanvas,
    context: LayoutContext,
    mark: Mark,
    spots: Sequence[Spot],
    grid: Grid,
    frames: Sequence[Box],
    edges: Sequence[FrameEdge],
    edge_scales: Sequence[EdgeScale],
) -> None:
    """Draw all paths of one mark: to the axes, along the families, and from panel to panel."""
    role = mark.role
    for number, point in spots:
        panel, frame = grid.panels[number], frames[number]
        in_panel = [other for other_number, other in spots if other_number == number]
        for direction, axis in enumerate((panel.x, panel.y)):
            # To the axis's main scale; in a set of panels, to the panel's own lower or left side.
            axis_edges = [edge for edge in edges if edge.axis is axis and edge.panel == number]
            edge = _edge_to_read(axis_edges, frame, point, edge_scales)
            # The path of a further point on the same line passes through this one.
            across = 1 - direction
            outdone = any(other[across] > point[across] and other[direction] == point[direction] for other in in_panel)
            if (edge is None and not panel.held) or outdone:
                continue
            foot = point.copy()
            foot[across] = edge.track(frame).point(axis.low)[across] if edge else frame.ring[0, across]
            name = axis.variable
            if axis.sharing:  # then the panel has one point for each of its curves
                name = next(curve for curve, other in zip(panel.curves, in_panel, strict=True) if other is point)
            _draw_path(canvas, context, mark, name, np.array([foot, point]))
        ways = {scale.family.variable: _path_from_edge_scale(scale, frame, mark, point) for scale in edge_scales}
        reach = shapely.Point(point).buffer(min(_MOST_REACH, frame.size.min() / _REACH_PARTS))
        for family in panel.families:
            way = ways.get(family.variable)
            if way is not None:
                _draw_path(canvas, context, mark, family.variable, way)
            elif np.isfinite(mark.values[family.variable]) and (not mark.letter or family.variable in mark.given):
                whole = shapely.MultiLineString(
                    [frame.to_paper(p) for p in family.lines([mark.values[family.variable]])[0]]
                )
                near = [shapely.get_coordinates(part) for part in shapely.get_parts(whole & reach) if part.length]
                if near:
                    canvas.draw(Path(tuple(near), role), solid=True)
    if len(grid.panels) == 1 and grid.panels[0].y.is_pivot:
        canvas.draw(line(role, spots[0][1], (frames[0].right, spots[0][1][1])), solid=True)
