"""Where a family's lines meet an edge of the frame or of the domain, as a scale in the unit square."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from abaque.anamorphosis.lines.family import Family
from abaque.anamorphosis.lines.panel import Grid, Panel
from abaque.formula.expression import Array
from abaque.formula.numerals import to_decimal
from abaque.formula.sampling import true_runs
from abaque.kinds.grid.regions import FINE, region_breaking_limits
from abaque.layout.context import LayoutContext
from abaque.layout.paper.polyline import resample
from abaque.layout.paper.scene import Box

_NOMINAL_FRAME = Box(0, 0, 200, 200)  # mm; the scale is found before the true frame is known
_FRAME_EDGES = {"right": np.array([(1.0, 0), (1, 1)]), "top": np.array([(0.0, 1), (1, 1)])}
_SAMPLES = 801  # along an edge
_MOST_MISS = 0.02  # mm on the nominal frame, between a value's place on the scale and its line
_LEAST_SAMPLES = 40  # a shorter run is no scale
_PROBE = 0.1  # mm beside an edge, at which it is tested which side is out
_INSIDE_FRAME = 1e-3  # mm; it keeps the frame itself from counting as the domain's border


@dataclass(frozen=True, eq=False)
class EdgeScale:
    """The part of an edge along which a family's value runs one way."""

    family: Family
    index: int  # of the family in its panel, which gives its pen
    edge: str  # "right", "top" or "domain"
    values: Array  # rising
    points: Array  # in the unit square, where the lines of those values meet the edge
    outwards: Array  # at right angles to the edge as a whole, away from the lines

    @property
    def low(self) -> float:
        """The least value on the scale."""
        return max(self.family.low, float(to_decimal(self.values[0])))

    @property
    def high(self) -> float:
        """The greatest value on the scale."""
        return min(self.family.high, float(to_decimal(self.values[-1])))

    def locate(self, values: Array) -> Array:
        """Return the points of these values, in the unit square."""
        return np.stack([np.interp(values, self.values, coordinates) for coordinates in self.points.T], axis=-1)


def edge_scales(grid: Grid, context: LayoutContext) -> Iterator[EdgeScale]:
    """Yield for each family whose variable has the key `edge` the values and points where its lines meet that edge.

    The edge is the frame's right or top, or the domain's border. A grid of several panels, or in a stage, yields none.
    """
    if len(grid.panels) > 1 or context.in_box:
        return
    (panel,) = grid.panels
    for index, family in enumerate(panel.families):
        if edge := context.spec.variables[family.variable].edge:
            outside = region_breaking_limits(context, panel, _NOMINAL_FRAME, context.spec.domain, FINE)
            scales = (_scale_along(context, panel, index, edge, *run) for run in _edge_runs(edge, outside))
            found = [scale for scale in scales if scale]
            if found:
                yield max(found, key=lambda scale: shapely.LineString(scale.points).length)


def _edge_runs(edge: str, outside: shapely.Geometry) -> Iterator[tuple[Array, Array]]:
    """Yield (evenly spaced points in the unit square, outward direction) for each unbroken part of a grid's border.

    `edge` is "right", "top" or "domain". `outside` is the region beyond the domain, in a frame 200 mm square.
    """
    if shapely.is_empty(outside) and edge == "domain":
        return
    if edge == "domain":
        parts = shapely.intersection(
            shapely.boundary(outside), shapely.Polygon(_NOMINAL_FRAME.grown(-_INSIDE_FRAME).ring)
        )
    else:
        parts = shapely.difference(shapely.LineString(_NOMINAL_FRAME.to_paper(_FRAME_EDGES[edge])), outside)
    for part in shapely.get_parts(shapely.line_merge(parts)):
        points = resample(shapely.get_coordinates(part), _SAMPLES)
        middle = _SAMPLES // 2
        run, rise = points[middle + 1] - points[middle - 1]
        normal = np.array([rise, -run]) / np.hypot(run, rise)
        beside = points[middle] + _PROBE * normal
        leads_out = shapely.contains_xy(outside, *beside) or not _NOMINAL_FRAME.contains(beside[None])
        yield _NOMINAL_FRAME.to_unit_square(points), normal if leads_out else -normal


def _scale_along(
    context: LayoutContext, panel: Panel, index: int, edge: str, points: Array, outwards: Array
) -> EdgeScale | None:
    """Return a scale, as values and their points, for the panel's family number `index` along these border points.

    It covers the longest stretch over which the value is in range and only rises or only falls. It is None if that
    stretch is too short.
    """
    family = panel.families[index]
    known = {axis.variable: axis.value(shares) for axis, shares in zip((panel.x, panel.y), points.T, strict=True)}
    values = context.spec.relation.restricted_to([*known, family.variable]).solve_one(known)[family.variable]
    before, after = values[:-1], values[1:]
    # A jump, or a change from one root to another, shows midway between two samples.
    misses = family.offset((points[:-1] + points[1:]) / 2, (before + after) / 2, _NOMINAL_FRAME.size)
    in_range = (np.maximum(before, after) > family.low) & (np.minimum(before, after) < family.high)
    usable = in_range & (misses < _MOST_MISS)
    runs = [*true_runs(usable & (after > before)), *true_runs(usable & (after < before))]
    cells = max(runs, key=len, default=np.empty(0, np.intp))
    if len(cells) < _LEAST_SAMPLES:
        return None
    samples = np.append(cells, cells[-1] + 1)
    samples = samples[np.argsort(values[samples])]
    return EdgeScale(family, index, edge, values[samples], points[samples], outwards)
