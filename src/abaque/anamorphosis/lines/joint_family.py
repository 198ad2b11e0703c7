"""The lines of one input, at which the way turns from one axis of a panel to the other."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from abaque.anamorphosis.tree.carriers import Transfer
from abaque.formula.expression import Array
from abaque.formula.sampling import finite_runs

_PAST_FRAME = 1e-9  # so that a line along the frame's very edge stays
_POLE_JUMP = 0.5  # of the frame, between two neighbouring points of a line
_LEAST_STEP = 1e-4  # of the frame, by which a line rises on the spot at a step
_LEAST_SLOPE = 1e-12  # where all lines are one, their gradient still has a direction
_VALUE_STEP = 1e-4  # of the input's axis, to take a derivative by


@dataclass(frozen=True, eq=False)
class JointFamily:
    """The family of a joint's added entry. Its lines are drawn through exact points, with no search."""

    transfer: Transfer
    enters_across: bool  # the carried number is on the panel's x axis, and the way leaves by its y axis

    @property
    def variable(self) -> str:
        """The name of the input whose values the lines stand for."""
        return self.transfer.added.axis.variable

    @property
    def low(self) -> float:
        """The input's least value, in its show unit."""
        return self.transfer.added.axis.low

    @property
    def high(self) -> float:
        """The input's greatest value, in its show unit."""
        return self.transfer.added.axis.high

    def lines(self, values: Sequence[float]) -> list[list[Array]]:
        """Return for each value the pieces of its line, each (n, 2) points in the unit square."""
        knots = self.transfer.points_along
        (entry,) = self.transfer.added.settings
        exits = self.transfer.exact(knots.settings, {entry: np.array(values, float)})
        return [_inside_square(self._turn(_broken(np.c_[knots.shares, column]))) for column in exits.T]

    def gradient(self, points: Array, values: ArrayLike) -> Array:
        """Return the input's gradient (n, 2) over the unit square, at points on these values' lines."""
        axis = self.transfer.added.axis
        shares = np.broadcast_to(axis.position(values), points.shape[:-1])
        by_carried, by_added = self.transfer.slopes(self._turn(points)[..., 0], shares)
        below, above = np.clip(shares - _VALUE_STEP, 0, 1), np.clip(shares + _VALUE_STEP, 0, 1)
        value_per_share = (axis.value(above) - axis.value(below)) / (above - below)
        rate = value_per_share / np.where(by_added == 0, _LEAST_SLOPE, by_added)
        return self._turn(np.stack([-by_carried * rate, rate], axis=-1))

    def offset(self, points: Array, values: ArrayLike, size: Array) -> Array:
        """Return each point's distance from the line of its value, in a frame of this (width, height)."""
        return np.abs(self.signed_offset(points, values, size))

    def signed_offset(self, points: Array, values: ArrayLike, size: Array) -> Array:
        """Return each point's distance from the line of its value, signed by side, in a frame of this size."""
        entering, leaving = np.moveaxis(self._turn(points), -1, 0)
        entering_length, leaving_length = self._turn(size)
        shares = np.broadcast_to(self.transfer.added.axis.position(values), entering.shape)
        slope, _ = self.transfer.slopes(entering, shares)
        miss = leaving - self.transfer.interpolate(entering, shares)
        return np.asarray(miss / np.hypot(slope / entering_length, 1 / leaving_length))

    @cached_property
    def has_common_parts(self) -> bool:
        """Whether the input makes no difference over some stretch of its lines."""
        is_same = np.diff(self.transfer.table, axis=1) == 0
        return bool((is_same[1:] & is_same[:-1]).any())

    def is_common(self, points: Array, value: float) -> NDArray[np.bool_]:
        """Return for each point on this value's line whether the lines of nearby values run through it too."""
        axis, carried = self.transfer.added.axis, self.transfer.points_along
        (entry,) = self.transfer.added.settings
        nearby = axis.value(axis.position(value) + np.array([-_VALUE_STEP, _VALUE_STEP]))
        is_same = np.ptp(self.transfer.exact(carried.settings, {entry: nearby}), axis=1) == 0
        return np.asarray(np.interp(self._turn(points)[..., 0], carried.shares, is_same) > 0.5)

    def outline(self) -> Array:
        """Return the (n, 2) corners of the polygon that the lines sweep. It may reach beyond the unit square."""
        exits, shares = self.transfer.table, self.transfer.carried.knots.shares
        is_defined = np.isfinite(exits).any(axis=1)
        lower, upper = (
            np.c_[shares, np.clip(extreme.reduce(exits, axis=1), -1, 2)][is_defined] for extreme in (np.fmin, np.fmax)
        )
        return self._turn(np.vstack([lower, upper[::-1]]))

    def shares_on_lattice(self, side: int, margin: float = 0, beyond: float | None = np.nan) -> Array:
        """Return the input's place from 0 to 1 along its range at each node (y, x) of a lattice over the panel.

        Where no line passes it is `beyond`, or if that is None, the place of the nearest line.
        With a `margin`, the family is carried on so far beyond its range.
        """
        nodes = np.linspace(0, 1, side)
        shares = np.unique(np.r_[-margin, self.transfer.added.knots.shares, 1 + margin])
        rows = []
        for exits in self.transfer.interpolate(nodes[:, None], shares):
            is_defined = np.isfinite(exits)
            if not is_defined.any():
                rows.append(np.full(side, np.nan))
                continue
            way = 1 if exits[is_defined][-1] >= exits[is_defined][0] else -1
            rising = np.maximum.accumulate(way * exits[is_defined])
            rows.append(np.interp(way * nodes, rising, shares[is_defined], left=beyond, right=beyond))
        return np.array(rows).T if self.enters_across else np.array(rows)

    def _turn(self, pairs: Array) -> Array:
        """Return pairs (x, y) as (entering axis, leaving axis), or the other way round."""
        return pairs if self.enters_across else pairs[..., ::-1]


def _broken(points: Array) -> Array:
    """Return a line's points (entering, leaving), with NaN put in at each step, and at each pole."""
    steps = np.diff(points[:, 1])
    before, after = np.r_[np.nan, steps[:-1]], np.r_[steps[1:], np.nan]
    is_pole = (np.abs(steps) > _POLE_JUMP) & ((steps * before < 0) | (steps * after < 0))
    is_step = (np.diff(points[:, 0]) < _PAST_FRAME) & (np.abs(steps) > _LEAST_STEP)
    return np.insert(points, np.flatnonzero(is_pole | is_step) + 1, np.nan, axis=0)


def _inside_square(points: Array) -> list[Array]:
    """Return the pieces of a polyline that lie in the unit square. It is broken where a point is NaN."""
    runs = finite_runs(points)
    low, high = -_PAST_FRAME, 1 + _PAST_FRAME
    inside = shapely.clip_by_rect(shapely.MultiLineString(runs), low, low, high, high)
    return [shapely.get_coordinates(part) for part in shapely.get_parts(inside) if part.length]
