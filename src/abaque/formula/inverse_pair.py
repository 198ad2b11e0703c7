"""Two formulas in the same two names, solved for those names together by Newton's method."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from abaque.formula.expression import Array, Call, Equation, Expression, Function, Name, evaluate
from abaque.formula.sampling import Indices, Range

_EVEN_STARTS, _SMALL_STARTS = 25, 20  # along a range: evenly, and in even ratios to either side of 0
_SMALLEST_START = 1e-4  # of the largest size in the range
_MOST_STEPS = 16
_PARTS = np.array([1 / 2, 1 / 4, 1 / 16, 1 / 64])  # of a step that overshoots
_NUDGE = 1e-7  # of a value, to take a derivative by
_SETTLED, _CLOSE_ENOUGH = 1e-14, 1e-11  # of the span of a formula's values


class InversePair:
    """The map from the values of two formulas back to those of the two names in them."""

    def __init__(self, formulas: Mapping[str, Expression], ranges: Mapping[str, Range]) -> None:
        """`formulas` holds each result's formula by its name, and `ranges` those of the two names to be found."""
        self.formulas, self.ranges = formulas, ranges
        self._latest: tuple[Array, Array] | None = None  # a family's lines all ask for the same points

    def equations(self) -> list[Equation]:
        """Return an equation for each of the two names, which gives it from the two results."""

        def equation(index: int, name: str) -> Equation:
            function = Function(f"{name} from the pair", lambda *results: self.solve(*results)[index], 2)
            return Equation(Name(name), Call(function, tuple(map(Name, self.formulas))))

        return [equation(index, name) for index, name in enumerate(self.ranges)]

    def results(self, points: Array) -> Array:
        """Return the (2, n) values of the formulas for (2, n) values of the names."""
        known = dict(zip(self.ranges, points, strict=True))
        return np.array([evaluate(formula, known) for formula in self.formulas.values()])

    def solve(self, *results: Array) -> Array:
        """Return the values of the two names, stacked, for these values of the two results; NaN where none is found."""
        wanted, latest = np.array(np.broadcast_arrays(*results), float), self._latest
        if latest and np.array_equal(latest[0], wanted):
            return latest[1]
        with np.errstate(all="ignore"):
            found = self._newton(wanted.reshape(2, -1)).reshape(wanted.shape)
        self._latest = wanted, found
        return found

    @cached_property
    def _starts(self) -> tuple[Array, Array, Any]:
        """Some (2, n) values of the names, the (2, 1) spans of their results, and a tree to find the nearest result."""
        from scipy.spatial import KDTree

        points = np.reshape(np.meshgrid(*map(_start_values, self.ranges.values())), (2, -1))
        results = self.results(points)
        is_defined = np.isfinite(results).all(axis=0)
        spans = np.diff(np.quantile(results[:, is_defined], (0.05, 0.95), axis=1), axis=0).T
        spans = np.where(spans > 0, spans, 1)
        return points[:, is_defined], spans, KDTree((results[:, is_defined] / spans).T)

    def _newton(self, wanted: Array) -> Array:
        """Return the (2, n) values of the names that give the (2, n) wanted results."""
        starts, spans, tree = self._starts

        def miss(points: Array, rows: Indices) -> Array:
            return np.asarray(np.hypot(*((self.results(points) - wanted[:, rows]) / spans)))

        points = starts[:, tree.query(np.nan_to_num(wanted / spans).clip(-1e9, 1e9).T)[1]]
        rows = np.arange(wanted.shape[1])
        misses = miss(points, rows)
        for _ in range(_MOST_STEPS):
            rows = rows[misses[rows] > _SETTLED]
            if not len(rows):
                break
            steps = self._steps(points[:, rows], wanted[:, rows])
            trials = points[:, rows] + steps
            trial_misses = miss(trials, rows)
            # Where the whole step overshoots, and not by mere rounding, the best of some parts of it is taken.
            if len(far := np.flatnonzero(~(trial_misses < misses[rows]) & (misses[rows] > _CLOSE_ENOUGH))):
                shorter = points[:, rows[far], None] + steps[:, far, None] * _PARTS
                by_part = miss(shorter.reshape(2, -1), rows[far].repeat(len(_PARTS))).reshape(len(far), -1)
                best = np.arange(len(far)), np.nan_to_num(by_part, nan=np.inf).argmin(axis=1)
                trials[:, far], trial_misses[far] = shorter[:, *best], by_part[best]
            is_better = trial_misses < misses[rows]
            rows = rows[is_better]
            points[:, rows], misses[rows] = trials[:, is_better], trial_misses[is_better]
        return np.where(misses < _CLOSE_ENOUGH, points, np.nan)

    def _steps(self, points: Array, wanted: Array) -> Array:
        """Return the (2, n) changes of the names that would give the wanted results if the formulas were linear."""
        least = np.array([[_SMALLEST_START * (high - low)] for low, high in self.ranges.values()])
        nudges = _NUDGE * np.maximum(np.abs(points), least)
        nudged = [points + nudges * unit for unit in np.eye(2)[:, :, None]]
        here, *moved = np.split(self.results(np.hstack([points, *nudged])), 3, axis=1)
        (a, c), (b, d) = ((results - here) / nudge for results, nudge in zip(moved, nudges, strict=True))
        first, second = wanted - here
        return np.asarray(np.array([d * first - b * second, a * second - c * first]) / (a * d - b * c))


def _start_values(bounds: Sequence[float]) -> Array:
    """Return values over the range from which to start a search: even ones, and more where they are small."""
    low, high = bounds
    sizes = max(-low, high) * np.geomspace(_SMALLEST_START, 1, _SMALL_STARTS)
    values = np.unique(np.r_[np.linspace(low, high, _EVEN_STARTS), sizes, -sizes])
    return np.asarray(values[(values >= low) & (values <= high)])
