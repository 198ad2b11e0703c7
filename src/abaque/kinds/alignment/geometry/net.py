"""Where A(u, v) f(x) + B(u, v) g(y) + C(u, v) = 0: two straight scales, and between them a net of curves."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely
from numpy.typing import ArrayLike

from abaque.anamorphosis.ranking.estimate import Case, ErrorStep, PanelStep, RulerStep, nudge
from abaque.anamorphosis.scales.axis import PIVOT, Axis
from abaque.anamorphosis.scales.warp import is_monotonic
from abaque.formula.expression import Array, Expression, evaluate
from abaque.formula.relation import Relation
from abaque.formula.sampling import spread
from abaque.kinds.alignment.geometry.nomogram import Branch, Stem

_SAMPLES = 9  # of each variable, to tell the form by
_ALONG = np.linspace(0, 1, 257)
_LEAST_AREA = 0.05  # of the frame; a smaller net cannot be labelled
_SQUARE = shapely.box(0, 0, 1, 1)
_HAIR = 1e-6


@dataclass(frozen=True)
class NetFamily:
    """The line of a value is where its point goes as the net's other variable runs over its range."""

    variable: str
    low: float
    high: float
    other: Axis
    point: Callable[[Array, Array], Array]  # of its own value and the other's

    def lines(self, values: Sequence[float]) -> list[list[Array]]:
        whole = (shapely.LineString(self.point(np.asarray(value), self.other.value(_ALONG))) for value in values)
        inside = (shapely.get_parts(shapely.clip_by_rect(line, -_HAIR, -_HAIR, 1 + _HAIR, 1 + _HAIR)) for line in whole)
        return [[shapely.get_coordinates(part) for part in parts if part.length] for parts in inside]

    def gradient(self, points: Array, values: ArrayLike) -> Array:
        own = np.broadcast_to(np.asarray(values, float), len(points))
        return self.gradient_at(own, self._foot(points, own, np.ones(2)))

    def gradient_at(self, values: Array, shares: Array) -> Array:
        """Where the other variable is at these shares of its range."""
        step = nudge(values, (self.low, self.high))
        here, along = self._point_and_tangent(values, shares)
        across = (self.point(values + step, self.other.value(shares)) - here) / step[:, None]
        normal = along[:, ::-1] * (1, -1)
        return np.asarray(normal / (normal * across).sum(axis=1, keepdims=True))

    def offset(self, points: Array, values: ArrayLike, size: Array) -> Array:
        own = np.broadcast_to(np.asarray(values, float), len(points))
        here, along = self._point_and_tangent(own, self._foot(points, own, size))
        arm, tangent = ((part * size) @ np.array([1, 1j]) for part in (points - here, along))
        return np.asarray(np.fmin(np.abs((arm * tangent.conj()).imag) / np.abs(tangent), np.abs(arm)))

    def _point_and_tangent(self, values: Array, shares: Array) -> tuple[Array, Array]:
        step = np.where(shares < 0.5, _HAIR, -_HAIR)
        here, near = (self.point(values, self.other.value(at)) for at in (shares, shares + step))
        return here, (near - here) / step[:, None]

    def _foot(self, points: Array, values: Array, size: Array) -> Array:
        """How far along the line of its value each point lies."""
        lines = self.point(values[:, None], self.other.value(_ALONG))
        return np.asarray(_ALONG[np.linalg.norm((lines - points[:, None]) * size, axis=-1).argmin(axis=1)])


@dataclass(frozen=True)
class Net:
    left: Axis
    right: Axis
    falling: bool  # the right scale runs from the top down
    families: tuple[NetFamily, NetFamily]

    @property
    def stems(self) -> tuple[Stem, Stem]:
        return _upright(self.left, 0, False), _upright(self.right, 1, self.falling)

    @property
    def is_symmetric(self) -> bool:
        """The two variables can change places, so one set of curves serves both."""
        one, other = self.families
        values = spread(one.low, one.high, _SAMPLES)
        alike = (one.low, one.high) == (other.low, other.high)
        return alike and np.allclose(one.point(values[:, None], values), other.point(values[:, None], values))

    def place(self, case: Mapping[str, Array]) -> Array:
        one, other = self.families
        return one.point(case[one.variable], case[other.variable])

    def misses(self, case: Case, size: Array) -> Array:
        """Of the net's point from the ruler, with a sign for the side."""
        left, right, point = (place(case) @ (size * (1, 1j)) for place in (*(s.place for s in self.stems), self.place))
        return np.asarray(((right - left).conj() * (point - left)).imag / np.abs(right - left))

    def steps(self, case: Case) -> Iterator[ErrorStep]:
        """The net gives the ruler's height at one point, which then serves as a pivot."""
        left, right = (stem.place(case) for stem in self.stems)
        gradients = [f.gradient_at(case[f.variable], f.other.position(case[f.other.variable])) for f in self.families]
        height = np.stack([(left - right)[:, 1], np.ones(len(left))], axis=-1)
        yield PanelStep(names=[*(f.variable for f in self.families), PIVOT], gradients=np.array([*gradients, height]))
        slopes = [np.broadcast_to([0.0, 1.0], left.shape)]
        for stem, axis, here in zip(self.stems, (self.left, self.right), (left, right), strict=True):
            step = nudge(case[axis.variable], (axis.low, axis.high))
            slopes.append((stem.place({axis.variable: case[axis.variable] + step}) - here) / step[:, None])
        names = [PIVOT, self.left.variable, self.right.variable]
        yield RulerStep(names=names, points=np.array([self.place(case), left, right]), slopes=np.array(slopes))


def nets(relation: Relation, names: Sequence[str]) -> Iterator[Net]:
    """Of four names, whose last is the result and so gets a scale."""
    (equation, *others), (*inputs, result) = relation.among(names), names
    for u, v in () if others else combinations(inputs, 2):
        (x,) = set(inputs) - {u, v}
        if net := _net(equation.residual, relation, (x, result, u, v)):
            yield net


def _net(residual: Expression, relation: Relation, names: tuple[str, str, str, str]) -> Net | None:
    def miss(*values: ArrayLike) -> Array:
        shape = np.broadcast_shapes(*map(np.shape, values))
        return np.broadcast_to(evaluate(residual, dict(zip(names, values, strict=True))), shape)

    ranges = [relation.ranges[name] for name in names]
    xs, ys, us, vs = (spread(*ends, _SAMPLES) for ends in ranges)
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

    if not _spreads(point(us[:, None], vs)):
        return None
    one = NetFamily(names[2], *ranges[2], Axis.plain(names[3], ranges[3]), point)
    other = NetFamily(names[3], *ranges[3], Axis.plain(names[2], ranges[2]), lambda v, u: point(u, v))
    return Net(left, right, falling, (one, other))


def _spreads(lattice: Array) -> bool:
    """Whether the net covers some of the frame. Where u and v act only together, it shrinks to a line."""
    if not np.isfinite(lattice).all():
        return False
    cells = np.stack([lattice[:-1, :-1], lattice[1:, :-1], lattice[1:, 1:], lattice[:-1, 1:]], axis=2)
    covered = shapely.union_all(shapely.convex_hull(shapely.multipoints(cells.reshape(-1, 4, 2))))
    return bool((covered & _SQUARE).area > _LEAST_AREA)


def _upright(axis: Axis, x: float, falling: bool) -> Stem:
    def locate(values: Array) -> Array:
        height = 1 - axis.position(values) if falling else axis.position(values)
        return np.stack([np.full_like(height, x), height], axis=-1)

    return Stem(axis.variable, (Branch(axis.low, axis.high, locate),), lambda case: locate(case[axis.variable]))
