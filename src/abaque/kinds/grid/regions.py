"""The parts of a panel where the formula is not valid, where it has no cases, and where each band lies."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np
import shapely
from contourpy import FillType, contour_generator
from shapely.geometry.base import BaseGeometry

from abaque.anamorphosis.lines.family import CurvedFamily, StraightFamily
from abaque.anamorphosis.lines.joint_family import JointFamily
from abaque.anamorphosis.lines.panel import Panel
from abaque.anamorphosis.scales.axis import Axis
from abaque.formula.expression import Array
from abaque.layout.bands import Zone, zones_within
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box
from abaque.spec.chart_spec import ChartSpec, Limit

ROUGH, FINE = 81, 201  # nodes along a side: for shading, and for borders that are read
_SPECK = 0.5  # mm²; a smaller region is noise of the lattice
_HAIR = 0.08  # mm, so that a line along the domain's very edge stays
_SHORTEST_PIECE = 1.5  # mm of line; a shorter rest looks like a speck
_PAST_FRAME, _PAST_REGION = 0.5, 1  # mm by which a cut goes on, so that lines on the frame are cut too
_TOUCHING = 0.1  # of the frame's width and height together, along which a curve may seem to run with it
_TRIALS = 9  # values of a family, over which its lines must move one way
_SIMPLIFY = 0.01  # mm by which a border may be changed, below what shows


def region_breaking_limits(
    context: LayoutContext, panel: Panel, frame: Box, limits: Sequence[Limit], side: int
) -> BaseGeometry:
    """Return the region of the frame, in mm, where any of the limits fails, found by sampling `side` ×
    `side` points.
    """
    parts: list[BaseGeometry] = []
    links = [
        link for limit in limits if _needs_region(context.spec, panel, limit) for link in limit.in_show_units.links()
    ]
    solved = {names: _solve_on_lattice(context, panel, names, side) for names in {link.names for link in links}}
    for link in links:
        if values := solved[link.names]:
            polygons = _polygons_between(np.broadcast_to(link.margin(values), (side, side)), -2, 0, frame)
            parts += _among_lines(polygons, context, panel, frame, link.names)
    return _union(parts)


def _needs_region(spec: ChartSpec, panel: Panel, limit: Limit) -> bool:
    """Return whether a limit may cut this panel. One on the data of a table's own chart mostly cannot.

    The lines of such a chart end with the data by themselves, and solving for their values everywhere is slow.
    """
    on_frame = {panel.x.variable, panel.y.variable, *panel.held}
    if not spec.is_one_table or limit not in spec.data_limits or limit.in_show_units.names <= on_frame:
        return True
    name = limit.subject
    if name is None:
        return any(axis.is_pivot for axis in (panel.x, panel.y))
    return name in spec.relation.ranges and bool(
        (limit.in_show_units.margin({name: np.array(spec.relation.ranges[name])}) < 0).any()
    )


def region_without_data(context: LayoutContext, panel: Panel, frame: Box) -> BaseGeometry:
    """Return the region, in mm, from which to remove a family's lines, as a table has no data there."""
    if panel.x.is_pivot or panel.y.is_pivot or context.in_box:
        return shapely.Polygon()
    return region_to_cut(region_breaking_limits(context, panel, frame, context.spec.data_limits, FINE), frame)


def is_closed_figure(outside: BaseGeometry, frame: Box) -> bool:
    """Return whether the region `outside` leaves a figure that at most touches each side of the frame, as a disc."""
    return (
        not outside.is_empty
        and (shapely.LineString(frame.ring) - outside.buffer(_HAIR)).length < _TOUCHING * frame.size.sum()
    )


def can_shade(context: LayoutContext, panels: Sequence[Panel], limit: Limit) -> bool:
    """Return whether, for each comparison in the limit, a point on one of the panels tells if it holds."""
    links = limit.in_show_units.links()
    return all(any(_solve_on_lattice(context, panel, link.names, 2) for panel in panels) for link in links)


def band_regions(context: LayoutContext, panel: Panel, frame: Box) -> Iterator[tuple[Zone, BaseGeometry]]:
    """Yield (band, its region of the frame in mm) for each band of a variable whose value a point on this
    panel fixes.
    """
    for name in (name for name, variable in context.spec.variables.items() if variable.bands):
        axis = next((axis for axis in (panel.x, panel.y) if name in (axis.variable, *axis.sharing)), None)
        if axis:
            for zone in zones_within(context, name, (axis.low, axis.high)):
                shares = np.sort(axis.position(zone.ends))
                corners = np.array([shares, (0, 1)] if axis is panel.x else [(0, 1), shares]).T
                yield zone, shapely.box(*frame.to_paper(corners).ravel())
        elif (zones := _zones_between_curves(context, panel, frame, name)) is not None:
            yield from zones
        elif name not in panel.held and (values := _solve_on_lattice(context, panel, [name], FINE)):
            reach = float(np.nanmin(values[name], initial=np.inf)), float(np.nanmax(values[name], initial=-np.inf))
            slack = reach[1] - reach[0]
            for zone in zones_within(context, name, (reach[0] - slack, reach[1] + slack)):
                yield (
                    zone,
                    _union(
                        _among_lines(_polygons_between(values[name], *zone.ends, frame), context, panel, frame, [name])
                    ),
                )


def _zones_between_curves(
    context: LayoutContext, panel: Panel, frame: Box, name: str
) -> list[tuple[Zone, BaseGeometry]] | None:
    """Return (band, its region in mm) for each band of a family, from the side of each border on which a point lies.

    That needs no solution, so an open band reaches the frame beyond a table's last curve. It is None unless the
    variable has a family of curves that move one way, and all borders lie within its range.
    """
    family = next((family for family in panel.families if family.variable == name), None)
    if not isinstance(family, CurvedFamily):
        return None
    zones = list(zones_within(context, name, (-np.inf, np.inf)))
    borders = {end for zone in zones for end in zone.ends if np.isfinite(end)}
    lattice = np.linspace(0, 1, FINE)
    with np.errstate(all="ignore"):
        trials = np.linspace(family.low, family.high, _TRIALS)[:, None, None]
        changes = np.diff(family.residual_at(lattice[None, :], lattice[:, None], trials), axis=0)
        way = np.sign(np.nansum(np.sign(changes)))
        if not way or (way * changes < 0).any() or not all(family.low <= end <= family.high for end in borders):
            return None
        # Positive at the points whose value is above the border.
        excess = {end: -way * family.residual_at(lattice[None, :], lattice[:, None], np.array(end)) for end in borders}

    def region(zone: Zone) -> BaseGeometry:
        sides = [sign * excess[end] for sign, end in zip((1, -1), zone.ends, strict=True) if np.isfinite(end)]
        halves = [_union(_polygons_between(side, 0, np.inf, frame)) for side in sides]
        return shapely.intersection_all([shapely.Polygon(frame.ring), *halves]).buffer(0)

    return [(zone, region(zone)) for zone in zones]


def clip_lines(pieces: Sequence[Array], outside: BaseGeometry) -> tuple[Array, ...]:
    """Return the polylines, in mm, with their parts in the region `outside` removed, and any tiny remnants too."""
    if outside.is_empty or not pieces:
        return tuple(pieces)
    rests = shapely.get_parts(shapely.difference([shapely.LineString(piece) for piece in pieces], outside))
    return tuple(shapely.get_coordinates(rest) for rest in rests if rest.length > _SHORTEST_PIECE)


def region_to_cut(outside: BaseGeometry, frame: Box) -> BaseGeometry:
    """Return the region, in mm, from which to remove lines: `outside`, shrunk by 0.08 mm but extended past the frame.

    So a line along the domain's very border stays, and one along the frame is cut.
    """
    if outside.is_empty:
        return outside
    inside = (shapely.Polygon(frame.ring) - outside).buffer(_HAIR)
    return (shapely.Polygon(frame.grown(_PAST_FRAME).ring) & outside.buffer(_PAST_REGION)) - inside


def _solve_on_lattice(context: LayoutContext, panel: Panel, names: Collection[str], side: int) -> dict[str, Array]:
    """Return by name the values of these variables, and of some others, at `side` × `side` points over the panel.

    The dict is empty unless a point on the panel determines all the `names`.
    """
    relation = context.spec.relation
    known = _known_on_lattice(panel, side)
    known = {name: known[name] for name in relation.independent_names(known)}
    if not known or not relation.determined_names(known).issuperset(names):
        return {}
    return known if known.keys() >= set(names) else relation.restricted_to([*known, *names]).solve_one(known)


def _known_on_lattice(panel: Panel, side: int) -> dict[str, Array]:
    """Return by name the values that can be read without solving, at `side` × `side` points over the panel.

    Beyond a family's outermost line, that line's value stands in.
    """
    x, y = np.meshgrid(*[np.linspace(0, 1, side)] * 2)
    axes = [(panel.x, x), (panel.y, y)]
    known = {
        axis.variable: axis.value(shares)
        for axis, shares in axes
        if not axis.is_pivot and axis.variable not in panel.curves
    }
    needs_families = len(known) < 2
    for family in panel.families:
        if needs_families and isinstance(family, StraightFamily):
            across, shares = _across_straight_lines(family, x, y)
            known[family.variable] = across.value(shares)
        elif needs_families and isinstance(family, JointFamily):
            shares = family.shares_on_lattice(side, beyond=None)
            known[family.variable] = np.where(np.isfinite(shares), family.transfer.added.axis.value(shares), np.nan)
    return known | {name: np.full(x.shape, value) for name, value in panel.held.items()}


def _across_straight_lines(family: StraightFamily, x: Array, y: Array) -> tuple[Axis, Array]:
    """Return an axis that runs across the family, and the place on it of each point of the unit square."""
    across = Axis(family.variable, family.low, family.high, family.level)
    return across, (family.normal[0] * x + family.normal[1] * y - across.ends[0]) / np.diff(across.ends)


def _among_lines(
    polygons: list[BaseGeometry], context: LayoutContext, panel: Panel, frame: Box, names: Collection[str]
) -> list[BaseGeometry]:
    """Return the polygons, cut off at the outermost lines of each family that is needed to know these variables."""
    relation = context.spec.relation
    on_axes = [axis.variable for axis in (panel.x, panel.y) if not axis.is_pivot]
    if len(on_axes) == 2 or relation.determined_names(on_axes).issuperset(names):
        return polygons
    for family in panel.families:
        if isinstance(family, StraightFamily):
            _, shares = _across_straight_lines(family, *np.meshgrid([0.0, 1.0], [0.0, 1.0]))
            swept = _union(_polygons_between(shares, 0, 1, frame))
        elif isinstance(family, JointFamily):
            swept = shapely.Polygon(frame.to_paper(family.outline())).buffer(0)
        else:
            continue
        polygons = [(polygon & swept).buffer(0) for polygon in polygons]
    return polygons


def _polygons_between(levels: Array, low: float, high: float, frame: Box) -> list[BaseGeometry]:
    """Return the polygons, in mm, within which a quantity lies between `low` and `high`.

    `levels` holds its values at a square array of evenly spaced points over the frame.
    """
    lattice = np.linspace(0, 1, len(levels))
    filler = contour_generator(lattice, lattice, np.ma.masked_invalid(levels), fill_type=FillType.OuterOffset)
    parts: list[BaseGeometry] = []
    for points, starts in zip(*filler.filled(low, high)[:2], strict=True):
        outer, *holes = np.split(frame.to_paper(np.asarray(points, float)), np.asarray(starts, int)[1:-1])
        parts.append(shapely.Polygon(outer, holes).buffer(0))
    return parts


def _union(parts: Sequence[BaseGeometry]) -> BaseGeometry:
    """Return the union of the regions, or an empty polygon if its area is no more than 0.5 mm²."""
    region = shapely.union_all(parts).simplify(_SIMPLIFY)
    return region if region.area > _SPECK else shapely.Polygon()
