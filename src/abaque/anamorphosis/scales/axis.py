"""A variable laid along a unit length."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from abaque.anamorphosis.scales.warp import Warp
from abaque.formula.expression import Array
from abaque.formula.roots import bisect
from abaque.formula.sampling import Range, is_wide, sample_range, signed_log
from abaque.spec.schema import Variable

PIVOT = "#"  # starts the name of a pivot, as it can start no variable's
_KNOTS = np.linspace(0, 1, 1025)  # the shares at which the values are tabulated, to invert a warp
_NEAR_END = 0.1  # of 1 or of 100; a proportion that comes this near to both ends may bunch up at them
_NEWTON_STEPS = 3  # enough to refine a value that was interpolated between two knots
_COARSE_VALUES, _HALVINGS = 200, 32  # the table that brackets an exact value, and the bisections after it


@dataclass(frozen=True)
class Axis:
    """A variable along a unit length, from `low` at share 0 to `high` at share 1, evenly in a monotonic warp."""

    variable: str
    low: float
    high: float
    warp: Warp
    sharing: tuple[str, ...] = ()  # further variables read on it
    reverse: bool = False  # `high` lies at 0

    @property
    def is_pivot(self) -> bool:
        """Whether the axis carries a pivot, and no variable."""
        return self.variable.startswith(PIVOT)

    @classmethod
    def plain(cls, variable: str, bounds: Range) -> Axis:
        """Return an axis that lays the variable along a length of 1: by logarithms if its range is wide,
        else evenly.
        """
        return cls(variable, *bounds, signed_log if is_wide(*bounds) else np.positive)

    @classmethod
    def for_fitting(cls, variable: str, bounds: Range) -> Axis:
        """Return an axis that lays the variable along a length of 1, graduated to suit the fitting of curves.

        A proportion that runs from nearly 0 to nearly 1 or 100 gets a logit graduation. Any other variable gets a
        logarithmic one if its range is wide, else an even one.
        """
        low, high = bounds
        wholes = (top for top in (1, 100) if 0 < low <= _NEAR_END * top and (1 - _NEAR_END) * top < high < top)
        whole = next(wholes, None)
        if not whole:
            return cls.plain(variable, bounds)
        return cls(variable, *bounds, lambda values: np.log(values / (whole - values)))

    def as_requested(self, variable: Variable) -> Axis:
        """Return a copy with the `scale` (log or linear) and the direction that the variable requests."""
        warps: dict[str | None, Warp] = {"log": signed_log, "linear": np.positive, None: self.warp}
        return replace(self, warp=warps[variable.scale], reverse=variable.reverse)

    @cached_property
    def ends(self) -> tuple[float, float]:
        """The values of the graduating function, such as the logarithm, at the axis's start and at its end."""
        start, end = self.warp(np.array([self.low, self.high], float))
        return (float(end), float(start)) if self.reverse else (float(start), float(end))

    def position(self, values: ArrayLike) -> Array:
        """Return each value's place from 0 to 1 along the axis. A value out of range falls below 0 or above 1."""
        start, end = self.ends
        with np.errstate(all="ignore"):
            return (self.warp(np.asarray(values, float)) - start) / (end - start)

    def value(self, shares: ArrayLike) -> Array:
        """Return the variable's value at each place from 0 to 1 along the axis. Places beyond count as 0 or 1."""
        wanted = np.clip(shares, 0, 1)
        if self.warp in (np.positive, signed_log):
            level = self.ends[0] * (1 - wanted) + self.ends[1] * wanted
            sign = np.sign(self.low)
            values = sign * np.exp(sign * level) if self.warp is signed_log else level
            return np.asarray(np.clip(values, self.low, self.high))
        cell = np.clip(np.nan_to_num(wanted * (len(_KNOTS) - 1)).astype(int), 0, len(_KNOTS) - 2)
        slope = np.diff(self._knot_values)[cell] * (len(_KNOTS) - 1)
        values = np.interp(wanted, _KNOTS, self._knot_values)
        for _ in range(_NEWTON_STEPS):
            values = np.clip(values + slope * (wanted - self.position(values)), self.low, self.high)
        return np.asarray(values)

    def exact_value(self, shares: Array) -> Array:
        """Return the variable's value at each place from 0 to 1 along the axis, found by bisection.

        It is slower than `value`, but stays right where the values crowd together.
        """
        coarse = sample_range(self.low, self.high, _COARSE_VALUES)
        if self.reverse:
            coarse = coarse[::-1]
        cell = np.clip(np.searchsorted(self.position(coarse), shares), 1, len(coarse) - 1)
        return bisect(lambda values: self.position(values) < shares, coarse[cell - 1], coarse[cell], _HALVINGS)[0]

    @cached_property
    def _knot_values(self) -> Array:
        """The variable's value at each of 1025 evenly spaced places along the axis, as a table to interpolate in."""
        return self.exact_value(_KNOTS)
