"""Solving a chart for its unknowns, with all that its user should be told about the answer."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abaque.errors import ChartError, join_names
from abaque.formula.expression import Array
from abaque.formula.numerals import brief_number, format_named_value, to_decimal
from abaque.formula.relation import Solutions
from abaque.formula.sampling import Indices
from abaque.solving.open_bands import cite_beyond, is_off_chart, solve_with_open_bands, without_infinities
from abaque.solving.table_entries import cases_near_misprints
from abaque.spec.chart_spec import ChartSpec, Limit
from abaque.spec.discrete import band_names, choice_names, choice_of, is_disallowed, neighbouring_sizes
from abaque.spec.unit_warnings import unit_warnings, units_hint

_AGREEMENT = 0.005  # surplus knowns, rounded to three digits, still agree this well
_CITED_DIGITS = 4
_AS_TYPED = str.maketrans("′″−", "'\"-")  # so that an answer can be typed back


@dataclass(frozen=True)
class Size:
    """A listed or whole value next to the exact answer, and what follows from choosing it.

    Attributes
    ----------
    variable : str
        The name of the variable that takes this value.
    size : float
        The value, in the variable's show unit.
    holding : tuple of str
        The knowns that keep their values. The one other known gives way.
    values : mapping of str to float
        Every variable's value with this size, in its show unit.
    warnings : tuple of str
        The ranges and limits that those values leave.

    Examples
    --------
    >>> import abaque
    >>> variables = {"D": {"values": [1, 2, 4]}, "A": {}}
    >>> found = abaque.load({"equations": "A = D^2", "variables": variables}).solve(A=9)
    >>> [(option.size, option.values["A"]) for option in found.sizes]
    [(2.0, 4.0), (4.0, 16.0)]
    """

    variable: str
    size: float
    holding: tuple[str, ...]
    values: Mapping[str, float]
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Mapping[str, Any]):
    """A mapping from each variable to its value in its show unit, as `Chart.solve` returns it.

    A value is a float, or an array where the knowns were arrays. In an array, a case without a solution is NaN.
    A value that is only known to lie in a band without an end, as above a table's last centile, is inf or -inf.

    Attributes
    ----------
    solutions : tuple of mappings
        Every solution. The Solution itself maps as the first does.
    units : mapping of str to str
        The show unit of each variable; "" for none.
    warnings : tuple of str
        What to know of the answer, such as a value outside its range or a unit that is in doubt.
    sizes : tuple of Size
        The listed or whole values on either side of an answer. Empty for arrays.
    choices : mapping
        For each variable that has choices, the name of its value in the first solution; "" if it has none.
    bands : mapping
        For each variable that has bands, the English name of the one that holds that value; "" if none does.
    takes : mapping of str to str
        The unit in which the equations took each variable and constant.

    Examples
    --------
    >>> import abaque
    >>> found = abaque.load("P = U^2 / R", U="1..400 V", R="1..1000 ohm", P="W").solve(U=20, R=50)
    >>> found["P"], found.units["P"]
    (8.0, 'W')
    """

    solutions: tuple[Mapping[str, Any], ...]
    units: Mapping[str, str]
    warnings: tuple[str, ...]
    sizes: tuple[Size, ...]
    choices: Mapping[str, Any]
    bands: Mapping[str, Any]
    takes: Mapping[str, str]

    def __getitem__(self, name: str) -> Any:
        return self.solutions[0][name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.solutions[0])

    def __len__(self) -> int:
        return len(self.solutions[0])

    def __repr__(self) -> str:
        return f"Solution({self.solutions[0]!r})"


def solve(spec: ChartSpec, known: Mapping[str, Array]) -> Solution:
    """Return a mapping of every variable's value, with any other solutions and warnings, for knowns in show units.

    The knowns broadcast. Raises a ChartError if they are too few or contradict each other, or if a single case has no
    solution.
    """
    relation = spec.relation
    try:
        shape = np.broadcast_shapes(*(value.shape for value in known.values()))
    except ValueError:
        raise ChartError(f"the arrays for {join_names(known)} differ in shape; give them one length") from None
    basis = relation.independent_names(known)
    require_enough(spec, basis)
    given = {name: np.broadcast_to(known[name], shape) for name in basis}
    found = solve_with_open_bands(spec, given) if len(basis) == len(known) else relation.solve(given)
    if not shape and not len(found.case):
        case = f" for {_cite_values(spec, known, basis)}" if basis else ""
        raise ChartError(f"the equations have no solution{case}; check the values and units{units_hint(spec, given)}")
    found, warnings = _keep_agreeing(spec, found, known, basis, shape)

    warnings = [*unit_warnings(spec, given), *warnings]
    count = int(np.prod(shape))
    solution_counts = np.bincount(found.case, minlength=count)
    tables = [found.select(found.ranks == k).first(shape) for k in range(max(1, solution_counts.max(initial=0)))]
    tables[0] |= {name: np.broadcast_to(known[name], shape).copy() for name in basis}
    solutions: tuple[dict[str, Any], ...] = tuple(
        {name: table[name] if shape else float(table[name]) for name in relation.names} for table in tables
    )
    if (solution_counts == 0).any():
        warnings.append(f"{(solution_counts == 0).sum()} of {count} cases have no solution, and give NaN")
    if len(tables) > 1 and shape:
        warnings.append(
            f"{(solution_counts > 1).sum()} of {count} cases have several solutions; .solutions holds them all"
        )
    elif len(tables) > 1:
        name = next(n for n in [*spec.drawn_names, *relation.names] if solutions[0][n] != solutions[1][n])
        values = join_names((brief_number(solution[name]) for solution in solutions), "or")
        warnings.append(f"there are {len(tables)} solutions: {name} = {values} {spec.variables[name].show}".rstrip())
    for table in tables:
        warnings += _limit_warnings(spec, table)
    units = {name: variable.show for name, variable in spec.variables.items()}
    sizes = () if shape else tuple(size for solution in solutions for size in _nearby_sizes(spec, solution, basis))
    first, variables = solutions[0], spec.variables.items()
    choices = {name: choice_names(variable, first[name]) for name, variable in variables if variable.choices}
    bands = {name: band_names(variable, first[name]) for name, variable in variables if variable.bands}
    return Solution(solutions, units, tuple(dict.fromkeys(warnings)), sizes, choices, bands, dict(spec.takes))


def _limit_warnings(spec: ChartSpec, values: Mapping[str, Array]) -> list[str]:
    """Return a warning for each value outside its range or its choices, and each comparison of the chart that fails.

    The comparisons are those under the file's `valid` and `domain` keys.
    """

    def subject(names: Sequence[str], where: Any) -> str:
        if np.ndim(where):
            return f"in {np.sum(where)} of {np.size(where)} cases, {join_names(names or ['the case'])}"
        return _cite_values(spec, values, names) or "this case"

    found = []
    for name, (low, high) in spec.relation.ranges.items():
        outside = is_off_chart(spec, name, values[name])
        if (is_beyond := np.isinf(values[name])).any():
            found.append(f"{subject([name], is_beyond)} lies beyond the data, so only its band is known")
        if outside.any() and spec.variables[name].draw:
            extent = f"{brief_number(low)} to {brief_number(high)} {spec.variables[name].show}".rstrip()
            found.append(f"{subject([name], outside)} is outside the chart's range, {extent}")
    for name, variable in spec.variables.items():
        if variable.choices and (between := is_disallowed(variable, values[name])).any():
            found.append(f"{subject([name], between)} is none of its choices")
    for what, limits in (("validity", spec.limits), ("domain", spec.domain)):
        for limit in limits:
            broken = (
                limit.in_show_units.margin({name: without_infinities(column) for name, column in values.items()}) < 0
            )
            if broken.any():
                names = [name for name in spec.variables if name in limit.in_show_units.names]
                found.append(f"{subject(names, broken)} is outside the formula's {what}, {_limit_text(spec, limit)}")
    for is_near, text in cases_near_misprints(spec, values):
        if is_near.any():
            whose = f"in {is_near.sum()} of {is_near.size} cases, the" if is_near.ndim else "the"
            found.append(f"{whose} answer rests on {text}")
    return found


def _limit_text(spec: ChartSpec, limit: Limit) -> str:
    """Return a comparison as it was written, followed by the unit if it bounds a single name: "D <= 1 m"."""
    name = limit.subject
    return f"{limit.text} {spec.quantity(name).unit if name else ''}".rstrip()


def _cite_values(spec: ChartSpec, values: Mapping[str, Any], names: Sequence[str]) -> str:
    """Return the values of these names for a message: "Q = 6 l/s, sex = female"."""
    return ", ".join(cite_value(spec, name, float(values[name])) for name in names)


def cite_value(spec: ChartSpec, name: str, value: float) -> str:
    """Return one value for a message: "Q = 6 l/s", or "sex = female"."""
    if np.isinf(value):
        return cite_beyond(spec, name, value)
    variable = spec.variables[name]
    if choice := choice_of(variable, value):
        return f"{name} = {choice}"
    plain, notation = format_named_value(name, value, variable.show), variable.scale_notation
    if not notation or not np.isfinite(value):
        return plain
    amount = spec.conversion(name, variable.show, notation.unit)(value)
    last_place = 10.0 ** (to_decimal(amount).adjusted() + 1 - _CITED_DIGITS) if amount else 0
    text = notation.text(amount, last_place / 2, str).translate(_AS_TYPED)
    if notation.kind == "fraction" and "." in text and (nearest := round(amount * 64) / 64):
        return f"{plain} (about {notation.text(nearest, 0, str).translate(_AS_TYPED)})"
    return f"{name} = {text}" if notation.unit == variable.show else f"{plain} ({text})"


def require_enough(spec: ChartSpec, basis: Sequence[str]) -> None:
    """Raise a ChartError that says what else to give, unless the names in `basis` fix all the others."""
    relation = spec.relation
    loose = [name for name in relation.names if name not in relation.determined_names(basis)]
    if loose:
        lacking = len(relation.independent_names([*basis, *loose])) - len(basis)
        given = f"{join_names(basis)} alone cannot fix the rest" if basis else "none was given"
        count = f"{lacking} more" if basis else lacking
        raise ChartError(f"too few knowns: {given}; give {count} of {join_names(map(spec.describe, loose))}")


def compare_surplus(found: Solutions, name: str, given: Array) -> tuple[NDArray[np.bool_], Indices]:
    """Check a known that was not needed: compare its `given` values with those computed for `name` in `found`.

    Return (a mask of the solutions that agree within 0.5 %, the indices of the solutions whose case has none that
    does).
    """
    tolerance = np.where(given == 0, 1e-12, _AGREEMENT * np.abs(given))
    agrees = np.abs(found.values[name] - given) <= tolerance
    return agrees, np.flatnonzero(~np.isin(found.case, found.case[agrees]))


def _keep_agreeing(
    spec: ChartSpec, found: Solutions, known: Mapping[str, Array], basis: Sequence[str], shape: tuple[int, ...]
) -> tuple[Solutions, list[str]]:
    """Return (the solutions that match the knowns outside `basis` within 0.5 %, a warning for each inexact match).

    `basis` names the knowns that the solutions were computed from. Raises a ChartError if a case is left with none.
    """
    warnings = []
    for name in (name for name in known if name not in basis):
        given = np.broadcast_to(known[name], shape).ravel()[found.case]
        miss = np.abs(found.values[name] - given)
        agrees, wrong = compare_surplus(found, name, given)
        if len(wrong):
            row = {key: column[wrong[0]] for key, column in found.values.items()}
            cause = _cite_values(spec, row, basis) or "the equations"
            hint = units_hint(spec, {key: row[key] for key in basis})
            raise ChartError(
                f"contradictory knowns: {cause} give {_cite_values(spec, row, [name])}, "
                f"not {brief_number(given[wrong[0]])}; leave one out{hint}"
            )
        if (miss > 1e-6 * np.abs(given))[agrees].any():
            warnings.append(f"{name} was not needed: it agrees within {_AGREEMENT:.1%}, and is given as computed")
        found = found.select(agrees)
    return found, warnings


def _nearby_sizes(spec: ChartSpec, solution: Mapping[str, float], basis: Sequence[str]) -> Iterator[Size]:
    """Yield the listed or whole values on either side of each result, each with the case solved anew for that value.

    One of the knowns in `basis` must then change, so each value comes once for each known that can.
    """
    relation = spec.relation
    knowns = [name for name in relation.names if name in basis]
    for name, variable in spec.variables.items():
        if name in basis or not basis:
            continue
        sizes = neighbouring_sizes(variable, solution[name])
        if not sizes or np.isinf(solution[name]):
            continue
        for holding in combinations(knowns, len(basis) - 1):
            if name in relation.determined_names(holding):
                continue
            for size in sizes:
                table = relation.solve_one({held: solution[held] for held in holding} | {name: size})
                between_choices = (
                    other.choices and key != name and is_disallowed(other, table[key])
                    for key, other in spec.variables.items()
                )
                if np.isfinite(list(table.values())).all() and not any(between_choices):
                    values = {key: float(table[key]) for key in relation.names}
                    yield Size(name, size, holding, values, tuple(_limit_warnings(spec, table)))
