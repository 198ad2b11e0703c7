"""A variable laid along a unit length."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from abaque.anamorphosis.scales.warp import Warp
from abaque.formula.expression import Array
from abaque.formula.roots import bisect
from abaque.formula.sampling import Range, is_wide, log_size, spread
from abaque.spec.schema import Variable

PIVOT = "#"  # starts the name of a pivot, as it can start no variable's
_KNOTS = np.linspace(0, 1, 1025)


@dataclass(frozen=True)
class Axis:
    """Runs from `low` at 0 to `high` at 1, evenly in any monotonic function of the value."""

    variable: str
    low: float
    high: float
    warp: Warp
    sharing: tuple[str, ...] = ()  # further variables read on it
    reverse: bool = False  # `high` lies at 0

    @property
    def pivot(self) -> bool:
        return self.variable.startswith(PIVOT)

    @classmethod
    def plain(cls, variable: str, bounds: Range) -> Axis:
        """Logarithmic over a wide range, else even."""
        return cls(variable, *bounds, log_size if is_wide(*bounds) else np.positive)

    @classmethod
    def for_fitting(cls, variable: str, bounds: Range) -> Axis:
        """As plain, but a share that runs nearly from 0 to 1, or to 100, may bunch up at both its ends."""
        whole = next((top for top in (1, 100) if 0 < bounds[0] <= 0.1 * top and 0.9 * top < bounds[1] < top), None)
        return cls(variable, *bounds, lambda v: np.log(v / (whole - v))) if whole else cls.plain(variable, bounds)

    def as_wished(self, variable: Variable) -> Axis:
        warps: dict[str | None, Warp] = {"log": log_size, "linear": np.positive, None: self.warp}
        return replace(self, warp=warps[variable.scale], reverse=variable.reverse)

    @cached_property
    def ends(self) -> tuple[float, float]:
        """The warp's values at 0 and 1."""
        start, end = self.warp(np.array([self.low, self.high], float))
        return (float(end), float(start)) if self.reverse else (float(start), float(end))

    def position(self, values: ArrayLike) -> Array:
        start, end = self.ends
        with np.errstate(all="ignore"):
            return (self.warp(np.asarray(values, float)) - start) / (end - start)

    def value(self, positions: ArrayLike) -> Array:
        wanted = np.clip(positions, 0, 1)
        if self.warp in (np.positive, log_size):
            level = self.ends[0] * (1 - wanted) + self.ends[1] * wanted
            sign = np.sign(self.low)
            return np.asarray(
                np.clip(sign * np.exp(sign * level) if self.warp is log_size else level, self.low, self.high)
            )
        cell = np.clip(np.nan_to_num(wanted * (len(_KNOTS) - 1)).astype(int), 0, len(_KNOTS) - 2)
        slope = np.diff(self._table)[cell] * (len(_KNOTS) - 1)
        values = np.interp(wanted, _KNOTS, self._table)
        for _ in range(3):
            values = np.clip(values + slope * (wanted - self.position(values)), self.low, self.high)
        return np.asarray(values)

    def exact_value(self, positions: Array) -> Array:
        """Slower than `value`, but right even where the warp levels off."""
        coarse = spread(self.low, self.high, 200)[:: -1 if self.reverse else 1]
        cell = np.clip(np.searchsorted(self.position(coarse), positions), 1, len(coarse) - 1)
        return bisect(lambda values: self.position(values) < positions, coarse[cell - 1], coarse[cell], 32)[0]

    @cached_property
    def _table(self) -> Array:
        return self.exact_value(_KNOTS)
