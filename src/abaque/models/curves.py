"""What a continuous predictor adds, as a formula where it is one, and else as a table."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count, pairwise
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from abaque.formula.expression import Array
from abaque.formula.jumps import find_jumps
from abaque.formula.sampling import Range
from abaque.formula.table import table_function

LONGEST_SUM = 900  # letters in one equation, short of the parser's limit
_EXACT = 1e-9  # of its spread
_NEAR = 2e-5  # of the linear predictor's spread, for a table
_MOST_ROWS = 400  # of a table, short of the 500 that a chart file allows
_MOST_JUMPS = 30  # of a curve that is written with `if`s; a formula may be nested no deeper
_MOST_SLOPED_JUMPS = 6  # of a curve that slopes between them, as each slope takes a row
_MOST_DATA_ROWS = 2000  # of a table through the data's own values
_KNEE_TRIALS, _KNEE_ROUNDS = 33, 7  # to narrow down where a level stretch ends, to 1e-12 of the range
_DIGITS = 7
_PROBES = 257  # values at which a curve is asked; two jumps between neighbours would pass for one
_FIRST_ROWS = 17  # of a table, before more are added where it misses


def number_text(value: float, digits: int = _DIGITS) -> str:
    """Return a number as text for a formula, with so many significant digits."""
    return f"{value + 0.0:.{digits}g}"


def sum_text(terms: list[str]) -> str:
    """Return the text of the sum of these terms, with "- x" for "+ -x"; "0" if there are none."""
    return " + ".join(terms).replace("+ -", "- ") or "0"


class _RoughCurveError(Exception):
    """A curve has too many jumps or corners for a formula to follow it between the data."""


@dataclass
class CurveWriter:
    """A writer of formulas for curves, which collects the tables that those formulas need."""

    spread: float  # of the linear predictor, as far as the predictions depend on it
    taken: set[str]  # the names that a table must not have
    tables: dict[str, Any] = field(default_factory=dict)
    rough: set[str] = field(default_factory=set)  # the variables whose curves are followed only at the data's values

    def write_terms(
        self, name: str, curve: Callable[[Array], Array], bounds: Range, data: Array
    ) -> tuple[list[str], float]:
        """Return (formula texts in the variable `name`, a constant) whose sum equals the curve within the bounds.

        The texts are a simple formula if one fits, an `if` if the curve jumps, and else the call of a new lookup table.
        A curve too rough for any of them gets a table through its values at the `data`.
        """
        tables = dict(self.tables)
        with suppress(_RoughCurveError):
            terms, constant = self._write_piece(name, curve, bounds, _MOST_JUMPS)
            if len(sum_text(terms)) <= LONGEST_SUM:
                return terms, constant
        self.tables = tables
        self.rough.add(name.strip("`"))
        return [f"{self._add_data_table(curve, np.union1d(data, bounds))}({name})"], 0

    def _write_piece(
        self, name: str, curve: Callable[[Array], Array], bounds: Range, jumps_left: int
    ) -> tuple[list[str], float]:
        """Return (formula texts, a constant) for the curve within the bounds, where it may have `jumps_left` jumps."""
        values = np.linspace(*bounds, _PROBES)
        levels = curve(values)
        if found := next(_closed_forms(name, values, levels), None):
            return found
        cuts = find_jumps(curve, values, levels)
        is_stairs = np.mean(np.diff(levels) == 0) > 0.5
        if len(cuts) > (jumps_left if is_stairs else min(jumps_left, _MOST_SLOPED_JUMPS)):
            raise _RoughCurveError
        if not cuts:
            return self._write_continuous(name, curve, values, levels)
        before, after = cuts[0]
        # The threshold is the number with the fewest digits at the jump.
        slack = 1e-9 * np.ptp(bounds)
        roundings = (float(number_text(after, digits)) for digits in range(1, 18))
        limit = next(rounded for rounded in roundings if before - slack <= rounded <= after + slack)
        step_before = abs(np.diff(curve(np.array([before, limit])))[0])
        step_after = abs(np.diff(curve(np.array([limit, after])))[0])
        is_below = step_before < step_after
        # Below the first jump that was found, only one that shares its gap between two probes can be left.
        sides = (
            self._write_formula(name, curve, (bounds[0], before), min(1, jumps_left - 1)),
            self._write_formula(name, curve, (after, bounds[1]), jumps_left - 1),
        )
        return [f"if({name} {'<=' if is_below else '<'} {limit!r}, {', '.join(sides)})"], 0

    def _write_formula(self, name: str, curve: Callable[[Array], Array], bounds: Range, jumps_left: int) -> str:
        """Return the text of one formula in `name` for the curve within the bounds, its constant included."""
        terms, constant = self._write_piece(name, curve, bounds, jumps_left)
        return sum_text([number_text(constant), *terms] if abs(constant) > _EXACT * self.spread else terms)

    def _write_continuous(
        self, name: str, curve: Callable[[Array], Array], values: Array, levels: Array
    ) -> tuple[list[str], float]:
        """Return (formula texts, a constant) for a curve without jumps, which has these `levels` at these `values`.

        Where it is level at an end, as that of a clipped predictor is, the variable is clipped too.
        """
        low, high = _end_of_level(curve, values, levels), _end_of_level(curve, values[::-1], levels[::-1])
        clipped = f"max({name}, {low!r})" if low > values[0] else name
        clipped = f"min({clipped}, {high!r})" if high < values[-1] else clipped
        between = np.linspace(low, high, _PROBES)
        if clipped != name and (found := next(_closed_forms(clipped, between, curve(between)), None)):
            return found
        return [f"{self._add_table(curve, (float(values[0]), float(values[-1])))}({name})"], 0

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
            if not len(more):
                return self._keep_table({"rows": rows.tolist()}, values)
            rows = np.union1d(rows, more)
            if len(rows) > _MOST_ROWS:
                raise _RoughCurveError

    def _add_data_table(self, curve: Callable[[Array], Array], data: Array) -> str:
        """Add a table of the curve at as many of the rising values `data` as it takes, and return its name."""
        levels = curve(data)
        kept = np.unique(np.linspace(0, len(data) - 1, _FIRST_ROWS).astype(int))
        while len(kept) < _MOST_DATA_ROWS:
            misses = np.abs(table_function("", [data[kept]], levels[kept], False).apply(data) - levels)
            worst = np.array([start + misses[start:end].argmax() for start, end in pairwise(kept)])
            more = np.setdiff1d(worst[misses[worst] > _NEAR * self.spread], kept)
            if not len(more):
                break
            kept = np.union1d(kept, more)
        rows = data[kept].tolist()
        return self._keep_table({"rows": rows} if len(rows) <= _MOST_ROWS else {"axes": [rows]}, levels[kept])

    def _keep_table(self, arguments: dict[str, Any], values: Array) -> str:
        """Add a table with these keys for its arguments under a new name, and return that."""
        used = self.taken | self.tables.keys()
        name = next(f"f{k}" for k in count(1) if f"f{k}" not in used)
        self.tables[name] = {**arguments, "values": [float(number_text(value)) for value in values]}
        return name


def _end_of_level(curve: Callable[[Array], Array], values: Array, levels: Array) -> float:
    """Return the value up to which a curve keeps the first of its `levels`; the first of the `values` if to none."""
    level, tolerance = levels[0], _EXACT * np.ptp(levels) / _PROBES
    if abs(levels[1] - level) > tolerance:
        return float(values[0])
    for _ in range(_KNEE_ROUNDS):
        beyond = max(1, int(np.argmax(np.abs(levels - level) > tolerance)))
        values = np.linspace(values[beyond - 1], values[beyond], _KNEE_TRIALS)
        levels = curve(values)
    return float(number_text(values[0], _DIGITS + 1)) if abs(values[0]) > _EXACT else 0.0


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
