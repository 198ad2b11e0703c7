"""The parts of a panel where the formula is not valid, where it has no cases, and where each band lies."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np
import shapely
from contourpy import FillType, contour_generator
from shapely.geometry.base import BaseGeometry

from abaque.anamorphosis.lines.family import StraightFamily
from abaque.anamorphosis.lines.panel import Panel
from abaque.anamorphosis.scales.axis import Axis
from abaque.formula.expression import Array
from abaque.layout.bands import Zone, zones
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box
from abaque.spec.chart_spec import Limit

ROUGH, FINE = 81, 201  # nodes along a side: for shading, and for borders that are read
_SPECK = 0.5  # mm²
_HAIR = 0.08  # mm, so that a line along the domain's very edge stays


def breaking(context: LayoutContext, panel: Panel, frame: Box, limits: Sequence[Limit], side: int) -> BaseGeometry:
    """Where any of the limits fails."""
    parts: list[BaseGeometry] = []
    links = [link for limit in limits for link in limit.working.links()]
    solved = {names: _over_lattice(context, panel, names, side) for names in {link.names for link in links}}
    for link in links:
        if values := solved[link.names]:
            parts += _between(np.broadcast_to(link.margin(values), (side, side)), -2, 0, frame)
    return _joined(parts)


def banded(context: LayoutContext, panel: Panel, frame: Box) -> Iterator[tuple[Zone, BaseGeometry]]:
    for name in (name for name, variable in context.spec.variables.items() if variable.bands):
        axis = next((axis for axis in (panel.x, panel.y) if name in (axis.variable, *axis.sharing)), None)
        if axis:
            for zone in zones(context, name, (axis.low, axis.high)):
                corners = np.array([np.sort(axis.position(zone.ends)), (0, 1)])[:: 1 if axis is panel.x else -1].T
                yield zone, shapely.box(*frame.place(corners).ravel())
        elif name not in panel.held and (values := _over_lattice(context, panel, [name], FINE)):
            reach = float(np.nanmin(values[name], initial=np.inf)), float(np.nanmax(values[name], initial=-np.inf))
            slack = reach[1] - reach[0]
            for zone in zones(context, name, (reach[0] - slack, reach[1] + slack)):
                yield zone, _joined(_between(values[name], *zone.ends, frame))


def clipped(pieces: Sequence[Array], outside: BaseGeometry) -> tuple[Array, ...]:
    """Less what lies outside the domain."""
    if outside.is_empty or not pieces:
        return tuple(pieces)
    rests = shapely.get_parts(shapely.difference([shapely.LineString(piece) for piece in pieces], outside))
    return tuple(shapely.get_coordinates(rest) for rest in rests if rest.length > 1.5)


def beyond_edge(outside: BaseGeometry, frame: Box) -> BaseGeometry:
    """What `clipped` removes: a hair less than the region, but on past the frame."""
    if outside.is_empty:
        return outside
    inside = (shapely.Polygon(frame.ring) - outside).buffer(_HAIR)
    return (shapely.Polygon(frame.grown(0.5).ring) & outside.buffer(1)) - inside


def _over_lattice(context: LayoutContext, panel: Panel, names: Collection[str], side: int) -> dict[str, Array]:
    """Empty unless a point of the panel tells these names."""
    relation = context.spec.relation
    known = _known(panel, side)
    known = {name: known[name] for name in relation.independent(known)}
    if not known or not relation.determined(known).issuperset(names):
        return {}
    return known if known.keys() >= set(names) else relation.only([*known, *names]).solve_one(known)


def _known(panel: Panel, side: int) -> dict[str, Array]:
    x, y = np.meshgrid(*[np.linspace(0, 1, side)] * 2)
    axes = [(panel.x, x), (panel.y, y)]
    known = {
        axis.variable: axis.value(shares)
        for axis, shares in axes
        if not axis.pivot and axis.variable not in panel.curves
    }
    for family in panel.families if len(known) < 2 else ():
        if isinstance(family, StraightFamily):
            across = Axis(family.variable, family.low, family.high, family.level)
            shares = (family.normal[0] * x + family.normal[1] * y - across.ends[0]) / np.diff(across.ends)
            known[family.variable] = np.where((shares >= 0) & (shares <= 1), across.value(shares), np.nan)
    return known | {name: np.full(x.shape, value) for name, value in panel.held.items()}


def _between(levels: Array, low: float, high: float, frame: Box) -> list[BaseGeometry]:
    lattice = np.linspace(0, 1, len(levels))
    filler = contour_generator(lattice, lattice, np.ma.masked_invalid(levels), fill_type=FillType.OuterOffset)
    parts: list[BaseGeometry] = []
    for points, starts in zip(*filler.filled(low, high)[:2], strict=True):
        outer, *holes = np.split(frame.place(np.asarray(points, float)), np.asarray(starts, int)[1:-1])
        parts.append(shapely.Polygon(outer, holes).buffer(0))
    return parts


def _joined(parts: Sequence[BaseGeometry]) -> BaseGeometry:
    region = shapely.union_all(parts).simplify(0.01)
    return region if region.area > _SPECK else shapely.Polygon()
