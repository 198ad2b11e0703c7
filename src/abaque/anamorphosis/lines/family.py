"""Families of lines in the unit square, one line for each value of a variable."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from abaque.anamorphosis.lines.contour import ScalarField, trace_curves
from abaque.anamorphosis.lines.joint_family import JointFamily
from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.scales.warp import Warp
from abaque.formula.conditional import is_conditional
from abaque.formula.expression import Array, Expression, evaluate
from abaque.formula.table_gaps import has_gaps

_NO_RATE = 1e-30  # where all lines are one, their gradient still has a direction


@dataclass(frozen=True)
class StraightFamily:
    """A family of parallel lines. The line of value v is normal · (x, y) = level(v)."""

    variable: str
    low: float
    high: float
    normal: tuple[float, float]
    level: Warp

    def lines(self, values: Sequence[float]) -> list[list[Array]]:
        """Return for each value the pieces of its line, each (n, 2) points in the unit square."""
        return [self._line_in_square(float(level)) for level in self.level(np.array(values, float))]

    def gradient(self, points: Array, values: ArrayLike) -> Array:
        """Return how fast the family's variable changes with x and with y, (n, 2), at n points of the unit square.

        `values` holds the variable's value at each point.
        """
        below, above = _neighbours(values, self.low, self.high)
        rate = (self.level(above) - self.level(below)) / (above - below)
        return np.broadcast_to(np.array(self.normal) / rate[..., None], points.shape)

    def offset(self, points: Array, values: ArrayLike, size: Array) -> Array:
        """Return each point's distance from the line of its value, in a frame of this (width, height)."""
        return np.abs(self.signed_offset(points, values, size))

    def signed_offset(self, points: Array, values: ArrayLike, size: Array) -> Array:
        """Return each point's distance from the line of its value, in a frame of this (width, height).

        It is positive on the side to which the lines' normal vector points, and negative on the other.
        """
        miss = points @ np.array(self.normal) - self.level(np.asarray(values, float))
        return np.asarray(miss / np.hypot(*(np.array(self.normal) / size)))

    def _line_in_square(self, level: float) -> list[Array]:
        """Return a list of one (2, 2) array: the ends of the line normal · (x, y) = `level` on the unit square.

        The list is empty if the line misses the square.
        """
        a, b = self.normal
        ends: list[tuple[float, float]] = []
        if b:
            ends += [(x, (level - a * x) / b) for x in (0, 1)]
        if a:
            ends += [((level - b * y) / a, y) for y in (0, 1)]
        inside = sorted(end for end in ends if min(end) >= -1e-9 and max(end) <= 1 + 1e-9)
        return [np.array([inside[0], inside[-1]], float)] if len(inside) > 1 else []


@dataclass(frozen=True)
class CurvedFamily:
    """A family of curves. That of value v is where the residual, an expression in the three variables, is zero."""

    variable: str
    low: float
    high: float
    x: Axis
    y: Axis
    residual: Expression

    def lines(self, values: Sequence[float]) -> list[list[Array]]:
        """Return for each value the pieces of its curve, each (n, 2) points in the unit square."""
        return trace_curves(self.residual_at, values, is_conditional(self.residual) or has_gaps(self.residual))

    def gradient(self, points: Array, values: ArrayLike) -> Array:
        """Return how fast the family's variable changes with x and with y, (n, 2), at n points of the unit square.

        `values` holds the variable's value at each point.
        """
        below, above = _neighbours(values, self.low, self.high)
        x, y = points.T
        with np.errstate(all="ignore"):
            rate = (self.residual_at(x, y, above) - self.residual_at(x, y, below)) / (above - below)
            rate = np.where(rate == 0, _NO_RATE, rate)
            return (
                -ScalarField(self.residual_at).value_and_gradient(points, np.asarray(values, float))[1]
                / rate[..., None]
            )

    def offset(self, points: Array, values: ArrayLike, size: Array) -> Array:
        """Return each point's distance from the curve of its value, in a frame of this (width, height)."""
        return np.abs(self.signed_offset(points, values, size))

    def signed_offset(self, points: Array, values: ArrayLike, size: Array) -> Array:
        """Return each point's distance from the curve of its value, in a frame of this (width, height).

        It is positive on one side of the curve and negative on the other.
        """
        with np.errstate(all="ignore"):
            miss, slope = ScalarField(self.residual_at).value_and_gradient(points, np.asarray(values, float))
            return np.asarray(miss / np.hypot(*(slope / size).T))

    def residual_at(self, x: Array, y: Array, value: Array) -> Array:
        """Return how far the formula is from holding at the points (x, y) of the unit square, for this value.

        It is zero on the value's curve, and changes sign across it.
        """
        # A hair inside the frame and off its diagonals, where a formula that is 0/0 on them still has its limit.
        x, y = 1e-9 + (1 - 2e-9) * x, 3e-8 + (1 - 4e-8) * y
        known = {self.x.variable: self.x.value(x), self.y.variable: self.y.value(y), self.variable: value}
        return np.broadcast_to(evaluate(self.residual, known), np.broadcast_shapes(x.shape, y.shape, value.shape))


Family: TypeAlias = StraightFamily | CurvedFamily | JointFamily  # of a grid


class FamilyGeometry(Protocol):
    """What it takes to draw and measure a family, on a grid or in a net."""

    @property
    def variable(self) -> str:
        """The name of the variable whose values the lines stand for."""

    @property
    def low(self) -> float:
        """The variable's least value, in its show unit."""

    @property
    def high(self) -> float:
        """The variable's greatest value, in its show unit."""

    def lines(self, values: Sequence[float]) -> list[list[Array]]:
        """Return for each value the pieces of its line, each (n, 2) points in the unit square."""

    def gradient(self, points: Array, values: ArrayLike) -> Array:
        """Return how fast the family's variable changes with x and with y, (n, 2), at n points of the unit square.

        `values` holds the variable's value at each point.
        """

    def offset(self, points: Array, values: ArrayLike, size: Array) -> Array:
        """Return each point's distance from the line of its value, in a frame of this (width, height)."""


def _neighbours(values: ArrayLike, low: float, high: float) -> tuple[Array, Array]:
    """Return the values just below and just above each value, within low..high, to take a derivative by."""
    centre = np.asarray(values, float)
    step = 1e-6 * (np.abs(centre) if low > 0 else high - low)
    return np.maximum(centre - step, low), np.minimum(centre + step, high)
