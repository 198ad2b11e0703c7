"""What a continuous predictor adds, as a formula where it is one, and else as a table."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from abaque.formula.expression import Array
from abaque.formula.jumps import jumps
from abaque.formula.sampling import Range
from abaque.formula.table import table_function

_EXACT = 1e-9  # of its spread
_NEAR = 2e-5  # of the linear predictor's spread, for a table
_MOST_ROWS = 400
_MOST_STEPS = 12
_DIGITS = 7


def number(value: float, digits: int = _DIGITS) -> str:
    return f"{value + 0.0:.{digits}g}"


def added(terms: list[str]) -> str:
    return " + ".join(terms).replace("+ -", "- ") or "0"


@dataclass
class Curves:
    spread: float  # of the linear predictor
    taken: set[str]  # names
    tables: dict[str, Any] = field(default_factory=dict)

    def written(self, name: str, curve: Callable[[Array], Array], bounds: Range) -> tuple[list[str], float]:
        """Its terms, and the constant that they leave over."""
        values = np.linspace(*bounds, 257)
        levels = curve(values)
        if found := next(_closed_forms(name, values, levels), None):
            return found
        cuts = jumps(curve, values, levels)[:_MOST_STEPS]
        if not cuts:
            return [f"{self._table(curve, bounds)}({name})"], 0
        before, after = cuts[0]
        limit = next(
            own
            for digits in range(1, 18)
            if before - 1e-9 * np.ptp(bounds) <= (own := float(number(after, digits))) <= after + 1e-9 * np.ptp(bounds)
        )
        is_below = abs(np.diff(curve(np.array([before, limit])))[0]) < abs(np.diff(curve(np.array([limit, after])))[0])
        sides = (self._whole(name, curve, own) for own in ((bounds[0], before), (after, bounds[1])))
        return [f"if({name} {'<=' if is_below else '<'} {limit!r}, {', '.join(sides)})"], 0

    def _whole(self, name: str, curve: Callable[[Array], Array], bounds: Range) -> str:
        terms, constant = self.written(name, curve, bounds)
        return added([*([number(constant)] if abs(constant) > _EXACT * self.spread else []), *terms])

    def _table(self, curve: Callable[[Array], Array], bounds: Range) -> str:
        """With rows added wherever our own interpolation misses the model."""
        rows = np.array([bounds[0], *(float(number(row)) for row in np.linspace(*bounds, 17)[1:-1]), bounds[1]])
        while True:
            values = curve(rows)
            between = rows[:-1, None] + np.diff(rows)[:, None] * (0.25, 0.5, 0.75)
            ours = table_function("", [rows.tolist()], values, False).apply(between)
            misses = np.abs(ours - curve(between.ravel()).reshape(between.shape)).max(axis=1)
            more = np.setdiff1d([float(number(row)) for row in between[misses > _NEAR * self.spread, 1]], rows)
            if not len(more) or len(rows) + len(more) > _MOST_ROWS:
                break
            rows = np.union1d(rows, more)
        name = next(own for k in count(1) if (own := f"f{k}") not in self.taken | self.tables.keys())
        self.tables[name] = {"rows": rows.tolist(), "values": [float(number(value)) for value in values]}
        return name


def _closed_forms(name: str, values: Array, levels: Array) -> Iterator[tuple[list[str], float]]:
    tolerance = _EXACT * np.ptp(levels) + 1e-13 * np.abs(levels).max()
    if np.ptp(levels) <= tolerance:
        yield [], float(levels[0])
    shapes = {name: values} | ({f"ln({name})": np.log(values)} if values[0] > 0 else {})
    shapes |= {f"sqrt({name})": np.sqrt(values), f"ln(1 + {name})": np.log1p(values)} if values[0] >= 0 else {}
    for degree, (text, shape) in [*((1, pair) for pair in shapes.items()), (2, (name, values)), (3, (name, values))]:
        fitted = Polynomial.fit(shape, levels, degree)
        if np.abs(fitted(shape) - levels).max() <= tolerance:
            constant, *factors = np.asarray(fitted.convert().coef, float).tolist()
            sizes = [abs(factor) * np.abs(shape).max() ** power for power, factor in enumerate(factors, 1)]
            # Large terms that cancel, as those of a parabola over the years, need more digits.
            digits = min(17, _DIGITS - 1 + max(0, math.ceil(math.log10(max(sizes) / np.ptp(levels)) - 0.5)))
            powers = (text + (f"^{power}" if power > 1 else "") for power in range(1, degree + 1))
            kept = zip(factors, powers, sizes, strict=True)
            yield [f"{number(factor, digits)} * {own}" for factor, own, size in kept if size > tolerance], constant
