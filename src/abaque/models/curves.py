"""What a continuous predictor adds, as a formula where it is one, and else as a table."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from abaque.formula.expression import Array
from abaque.formula.jumps import find_jumps
from abaque.formula.sampling import Range
from abaque.formula.table import table_function

_EXACT = 1e-9  # of its spread
_NEAR = 2e-5  # of the linear predictor's spread, for a table
_MOST_ROWS = 400  # of a table, short of the 500 that a chart file allows
_MOST_STEPS = 12
_DIGITS = 7
_PROBES = 257  # values at which a curve is asked; two jumps between neighbours would pass for one
_FIRST_ROWS = 17  # of a table, before more are added where it misses


def number_text(value: float, digits: int = _DIGITS) -> str:
    """Return a number as text for a formula, with so many significant digits."""
    return f"{value + 0.0:.{digits}g}"


def sum_text(terms: list[str]) -> str:
    """Return the text of the sum of these terms, with "- x" for "+ -x"; "0" if there are none."""
    return " + ".join(terms).replace("+ -", "- ") or "0"


@dataclass
class CurveWriter:
    """A writer of formulas for curves, which collects the tables that those formulas need."""

    spread: float  # of the linear predictor
    taken: set[str]  # the names that a table must not have
    tables: dict[str, Any] = field(default_factory=dict)

    def write_terms(self, name: str, curve: Callable[[Array], Array], bounds: Range) -> tuple[list[str], float]:
        """Return (formula texts in the variable `name`, a constant) whose sum equals the curve within the bounds.

        The texts are a simple formula if one fits, an `if` if the curve jumps, and else the call of a new lookup table.
        """
        values = np.linspace(*bounds, _PROBES)
        levels = curve(values)
        if found := next(_closed_forms(name, values, levels), None):
            return found
        cuts = find_jumps(curve, values, levels)[:_MOST_STEPS]
        if not cuts:
            return [f"{self._add_table(curve, bounds)}({name})"], 0
        before, after = cuts[0]
        # The threshold is the number with the fewest digits at the jump.
        slack = 1e-9 * np.ptp(bounds)
        roundings = (float(number_text(after, digits)) for digits in range(1, 18))
        limit = next(rounded for rounded in roundings if before - slack <= rounded <= after + slack)
        step_before = abs(np.diff(curve(np.array([before, limit])))[0])
        step_after = abs(np.diff(curve(np.array([limit, after])))[0])
        is_below = step_before < step_after
        sides = (self._write_formula(name, curve, side) for side in ((bounds[0], before), (after, bounds[1])))
        return [f"if({name} {'<=' if is_below else '<'} {limit!r}, {', '.join(sides)})"], 0

    def _write_formula(self, name: str, curve: Callable[[Array], Array], bounds: Range) -> str:
        """Return the text of one formula in `name` for the curve within the bounds, its constant included."""
        terms, constant = self.write_terms(name, curve, bounds)
        return sum_text([number_text(constant), *terms] if abs(constant) > _EXACT * self.spread else terms)

    def _add_table(self, curve: Callable[[Array], Array], bounds: Range) -> str:
        """Add a table of the curve, with more rows wherever our interpolation misses it, and return its name."""
        rows = np.array(
            [bounds[0], *(float(number_text(row)) for row in np.linspace(*bounds, _FIRST_ROWS)[1:-1]), bounds[1]]
        )
        while True:
            values = curve(rows)
            between = rows[:-1, None] + np.diff(rows)[:, None] * (0.25, 0.5, 0.75)
            ours = table_function("", [rows.tolist()], values, False).apply(between)
            misses = np.abs(ours - curve(between.ravel()).reshape(between.shape)).max(axis=1)
            more = np.setdiff1d([float(number_text(row)) for row in between[misses > _NEAR * self.spread, 1]], rows)
            if not len(more) or len(rows) + len(more) > _MOST_ROWS:
                break
            rows = np.union1d(rows, more)
        used = self.taken | self.tables.keys()
        name = next(f"f{k}" for k in count(1) if f"f{k}" not in used)
        self.tables[name] = {"rows": rows.tolist(), "values": [float(number_text(value)) for value in values]}
        return name


def _closed_forms(name: str, values: Array, levels: Array) -> Iterator[tuple[list[str], float]]:
    """Yield (the texts of its terms, its constant) for each simple formula in `name` that fits all the points.

    `values` are their x and `levels` their y. The simplest come first: a constant, a line, a logarithm or a root, a
    parabola, a cubic.
    """
    tolerance = _EXACT * np.ptp(levels) + 1e-13 * np.abs(levels).max()
    if np.ptp(levels) <= tolerance:
        yield [], float(levels[0])
    forms = [(1, name, values)]  # each is a polynomial's degree, and the text and the values of what it is in
    if values[0] > 0:
        forms.append((1, f"ln({name})", np.log(values)))
    if values[0] >= 0:
        forms += [(1, f"sqrt({name})", np.sqrt(values)), (1, f"ln(1 + {name})", np.log1p(values))]
    forms += [(2, name, values), (3, name, values)]
    for degree, text, shape in forms:
        fitted = Polynomial.fit(shape, levels, degree)
        if np.abs(fitted(shape) - levels).max() <= tolerance:
            constant, *factors = np.asarray(fitted.convert().coef, float).tolist()
            sizes = [abs(factor) * np.abs(shape).max() ** power for power, factor in enumerate(factors, 1)]
            # Large terms that cancel, as those of a parabola over the years, need more digits.
            digits = min(17, _DIGITS - 1 + max(0, math.ceil(math.log10(max(sizes) / np.ptp(levels)) - 0.5)))
            powers = (text + (f"^{power}" if power > 1 else "") for power in range(1, degree + 1))
            kept = zip(factors, powers, sizes, strict=True)
            yield (
                [f"{number_text(factor, digits)} * {term}" for factor, term, size in kept if size > tolerance],
                constant,
            )
