"""Where A(u, v) f(x) + B(u, v) g(y) + C(u, v) = 0: two straight scales, and between them a net of curves."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import shapely
from numpy.typing import ArrayLike

from abaque.anamorphosis.ranking.estimate import ErrorStep, PanelStep, RulerStep, small_step
from abaque.anamorphosis.scales.axis import PIVOT, Axis
from abaque.anamorphosis.scales.warp import is_monotonic
from abaque.formula.expression import Array, Expression, evaluate
from abaque.formula.relation import Relation
from abaque.formula.sampling import Cases, sample_range
from abaque.kinds.alignment.geometry.nomogram import Stem
from abaque.kinds.alignment.geometry.parallel import upright_stem

_SAMPLES = 9  # of each variable, to tell the form by
_ALONG = np.linspace(0, 1, 257)  # the shares of the other variable's range by which a line is traced
_LEAST_AREA = 0.05  # of the frame; a smaller net cannot be labelled
_SQUARE = shapely.box(0, 0, 1, 1)
_HAIR = 1e-6  # of the unit square or of a range: a margin against rounding, and the step of a derivative


@dataclass(frozen=True)
class NetFamily:
    """One family of a net. A value's line is where its point goes as the other variable runs over its range."""

    variable: str
    low: float
    high: float
    other: Axis
    point: Callable[[Array, Array], Array]  # from its value and the other's to a point in the unit square

    def lines(self, values: Sequence[float]) -> list[list[Array]]:
        """Return for each value the pieces of its line, each (n, 2) points in the unit square."""
        lines = []
        for value in values:
            whole = shapely.LineString(self.point(np.asarray(value), self.other.value(_ALONG)))
            inside = shapely.get_parts(shapely.clip_by_rect(whole, -_HAIR, -_HAIR, 1 + _HAIR, 1 + _HAIR))
            lines.append([shapely.get_coordinates(part) for part in inside if part.length])
        return lines

    def gradient(self, points: Array, values: ArrayLike) -> Array:
        """Return how fast the family's variable changes with x and with y, (n, 2), at n points of the unit square.

        `values` holds the variable's value at each point.
        """
        point_values = np.broadcast_to(np.asarray(values, float), len(points))
        return self.gradient_at(point_values, self._nearest_shares(points, point_values, np.ones(2)))

    def gradient_at(self, values: Array, shares: Array) -> Array:
        """Return how fast the family's variable changes with x and with y, (n, 2), at points on these values' lines.

        `shares` says where on each line: the place of the net's other variable, from 0 to 1 along its range.
        """
        step = small_step(values, (self.low, self.high))
        here, along = self._point_and_tangent(values, shares)
        across = (self.point(values + step, self.other.value(shares)) - here) / step[:, None]
        normal = along[:, ::-1] * (1, -1)
        return np.asarray(normal / (normal * across).sum(axis=1, keepdims=True))

    def offset(self, points: Array, values: ArrayLike, size: Array) -> Array:
        """Return each point's distance from the line of its value, in a frame of this (width, height)."""
        point_values = np.broadcast_to(np.asarray(values, float), len(points))
        here, along = self._point_and_tangent(point_values, self._nearest_shares(points, point_values, size))
        arm, tangent = ((part * size) @ np.array([1, 1j]) for part in (points - here, along))
        return np.asarray(np.fmin(np.abs((arm * tangent.conj()).imag) / np.abs(tangent), np.abs(arm)))

    def _point_and_tangent(self, values: Array, shares: Array) -> tuple[Array, Array]:
        """Return the (n, 2) points at the places `shares`, from 0 to 1, along these values' lines, and the tangents
        there.

        A tangent is the derivative of the point by that place.
        """
        step = np.where(shares < 0.5, _HAIR, -_HAIR)
        here, near = (self.point(values, self.other.value(at)) for at in (shares, shares + step))
        return here, (near - here) / step[:, None]

    def _nearest_shares(self, points: Array, values: Array, size: Array) -> Array:
        """Return for each point the nearest place, from 0 to 1, along the line of its value, in a frame
        of this size.
        """
        lines = self.point(values[:, None], self.other.value(_ALONG))
        return np.asarray(_ALONG[np.linalg.norm((lines - points[:, None]) * size, axis=-1).argmin(axis=1)])


@dataclass(frozen=True)
class Net:
    """A nomogram of two upright scales, with two families of curves between them, in the unit square."""

    left: Axis
    right: Axis
    falling: bool  # the right scale runs from the top down
    families: tuple[NetFamily, NetFamily]

    @property
    def stems(self) -> tuple[Stem, Stem]:
        """The left and the right stem."""
        right = replace(self.right, reverse=self.falling)
        return (
            upright_stem(self.left.variable, (self.left.low, self.left.high), 0, self.left.position),
            upright_stem(right.variable, (right.low, right.high), 1, right.position),
        )

    @property
    def is_symmetric(self) -> bool:
        """Whether the net's two variables can change places, so that one set of curves serves both."""
        one, other = self.families
        values = sample_range(one.low, one.high, _SAMPLES)
        alike = (one.low, one.high) == (other.low, other.high)
        return alike and np.allclose(one.point(values[:, None], values), other.point(values[:, None], values))

    def place(self, case: Mapping[str, Array]) -> Array:
        """Return each case's point in the net, in the unit square."""
        one, other = self.families
        return one.point(case[one.variable], case[other.variable])

    def misses(self, cases: Cases, size: Array) -> Array:
        """Return the signed distance of each case's point in the net from the ruler through its two outer values.

        It is in the unit of `size`, the frame's (width, height).
        """
        left, right = (stem.place(cases) @ (size * (1, 1j)) for stem in self.stems)
        point = self.place(cases) @ (size * (1, 1j))
        return np.asarray(((right - left).conj() * (point - left)).imag / np.abs(right - left))

    def error_steps(self, cases: Cases) -> Iterator[ErrorStep]:
        """Yield two records of how a slip changes the values: in finding the point in the net, and in
        laying the ruler.
        """
        left, right = (stem.place(cases) for stem in self.stems)
        gradients = [f.gradient_at(cases[f.variable], f.other.position(cases[f.other.variable])) for f in self.families]
        height = np.stack([(left - right)[:, 1], np.ones(len(left))], axis=-1)
        yield PanelStep(names=[*(f.variable for f in self.families), PIVOT], gradients=np.array([*gradients, height]))
        slopes = [np.broadcast_to([0.0, 1.0], left.shape)]
        for stem, axis, here in zip(self.stems, (self.left, self.right), (left, right), strict=True):
            step = small_step(cases[axis.variable], (axis.low, axis.high))
            slopes.append((stem.place({axis.variable: cases[axis.variable] + step}) - here) / step[:, None])
        names = [PIVOT, self.left.variable, self.right.variable]
        yield RulerStep(names=names, points=np.array([self.place(cases), left, right]), slopes=np.array(slopes))


def find_nets(relation: Relation, names: Sequence[str]) -> Iterator[Net]:
    """Yield each net that one equation in four names allows. The last name is the result, and so gets a scale."""
    (equation, *others), (*inputs, result) = relation.equations_among(names), names
    if others:
        return
    for u, v in combinations(inputs, 2):
        (x,) = set(inputs) - {u, v}
        if net := _net_for(equation.residual, relation, (x, result, u, v)):
            yield net


def _net_for(residual: Expression, relation: Relation, names: tuple[str, str, str, str]) -> Net | None:
    """Return a nomogram with upright scales for x and y and a net for u and v, where `names` is (x, y, u, v).

    It is None unless the residual has the form A(u, v) f(x) + B(u, v) g(y) + C(u, v), and the net is large enough.
    """

    def miss(*values: ArrayLike) -> Array:
        shape = np.broadcast_shapes(*map(np.shape, values))
        return np.broadcast_to(evaluate(residual, dict(zip(names, values, strict=True))), shape)

    ranges = [relation.ranges[name] for name in names]
    xs, ys, us, vs = (sample_range(*ends, _SAMPLES) for ends in ranges)
    table = miss(*np.ix_(xs, ys, us, vs))
    middle = _SAMPLES // 2
    left = Axis(names[0], *ranges[0], lambda values: miss(values, ys[0], us[middle], vs[middle]))
    right = Axis(names[1], *ranges[1], lambda values: miss(xs[0], values, us[middle], vs[middle]))
    if not np.isfinite(table).all() or not all(is_monotonic(a.warp, (a.low, a.high)) for a in (left, right)):
        return None
    # With each scale counted from 0 to 1, the equation must be a·left + b·right + c = 0.
    c, a, b = table[0, 0], table[-1, 0] - table[0, 0], table[0, -1] - table[0, 0]
    rebuilt = np.multiply.outer(left.position(xs), a)[:, None] + np.multiply.outer(right.position(ys), b) + c
    falling = bool((a * b).min() < 0)
    if np.abs(rebuilt - table).max() > 1e-10 * np.abs(table).max() or (falling and (a * b).max() > 0):
        return None
    start, end = (ys[-1], ys[0]) if falling else (ys[0], ys[-1])

    def point(u: Array, v: Array) -> Array:
        c = miss(xs[0], start, u, v)
        a, b = miss(xs[-1], start, u, v) - c, miss(xs[0], end, u, v) - c
        return np.stack([b, -c], axis=-1) / (a + b)[..., None]

    if not _covers_enough(point(us[:, None], vs)):
        return None
    one = NetFamily(names[2], *ranges[2], Axis.plain(names[3], ranges[3]), point)
    other = NetFamily(names[3], *ranges[3], Axis.plain(names[2], ranges[2]), lambda v, u: point(u, v))
    return Net(left, right, falling, (one, other))


def _covers_enough(lattice: Array) -> bool:
    """Return whether a net whose lines cross at these points, (rows, columns, 2), covers over 5% of the unit square.

    If its two variables act only in one combination, such as their sum, it shrinks to a line.
    """
    if not np.isfinite(lattice).all():
        return False
    cells = np.stack([lattice[:-1, :-1], lattice[1:, :-1], lattice[1:, 1:], lattice[:-1, 1:]], axis=2)
    covered = shapely.union_all(shapely.convex_hull(shapely.multipoints(cells.reshape(-1, 4, 2))))
    return bool((covered & _SQUARE).area > _LEAST_AREA)
