"""Solving a chart for its unknowns, with all that its user should be told about the answer."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abaque.errors import ChartError, listed
from abaque.formula.expression import Array
from abaque.formula.numerals import brief, stated
from abaque.formula.relation import Solutions
from abaque.formula.sampling import Indices
from abaque.spec.chart_spec import ChartSpec, Limit
from abaque.spec.discrete import band_names, choice_names, choice_of, neighbours, not_allowed
from abaque.spec.doubts import unit_warnings, units_hint

_AGREEMENT = 0.005  # surplus knowns, rounded to three digits, still agree this well


@dataclass(frozen=True)
class Size:
    """A listed value next to the exact answer, and what follows from choosing it."""

    variable: str
    size: float
    holding: tuple[str, ...]  # the knowns that keep their values
    values: Mapping[str, float]
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Mapping[str, Any]):
    """Every variable's value in its show unit: a float, or an array where the knowns were arrays."""

    solutions: tuple[Mapping[str, Any], ...]  # all of them; this mapping is the first
    units: Mapping[str, str]
    warnings: tuple[str, ...]
    sizes: tuple[Size, ...]
    choices: Mapping[str, Any]  # the names of the first solution's values, for variables that have choices
    bands: Mapping[str, Any]  # and the names of their bands; "" for none
    takes: Mapping[str, str]  # the unit in which the equations took each variable and constant

    def __getitem__(self, name: str) -> Any:
        return self.solutions[0][name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.solutions[0])

    def __len__(self) -> int:
        return len(self.solutions[0])

    def __repr__(self) -> str:
        return f"Solution({self.solutions[0]!r})"


def solve(spec: ChartSpec, known: Mapping[str, Array]) -> Solution:
    relation = spec.relation
    try:
        shape = np.broadcast_shapes(*(value.shape for value in known.values()))
    except ValueError:
        raise ChartError(f"the arrays for {listed(known)} differ in shape; give them one length") from None
    basis = relation.independent(known)
    require_enough(spec, basis)
    given = {name: np.broadcast_to(known[name], shape) for name in basis}
    found = relation.solve(given)
    if not shape and not len(found.case):
        case = f" for {_cited(spec, known, basis)}" if basis else ""
        raise ChartError(f"the equations have no solution{case}; check the values and units{units_hint(spec, given)}")
    found, warnings = _agreeing(spec, found, known, basis, shape)

    warnings = [*unit_warnings(spec, given), *warnings]
    count = int(np.prod(shape))
    tally = np.bincount(found.case, minlength=count)
    tables = [found.select(found.ranks == k).first(shape) for k in range(max(1, tally.max(initial=0)))]
    tables[0] |= {name: np.broadcast_to(known[name], shape).copy() for name in basis}
    solutions: tuple[dict[str, Any], ...] = tuple(
        {name: table[name] if shape else float(table[name]) for name in relation.names} for table in tables
    )
    if (tally == 0).any():
        warnings.append(f"{(tally == 0).sum()} of {count} cases have no solution, and give NaN")
    if len(tables) > 1 and shape:
        warnings.append(f"{(tally > 1).sum()} of {count} cases have several solutions; .solutions holds them all")
    elif len(tables) > 1:
        name = next(n for n in [*spec.drawn, *relation.names] if solutions[0][n] != solutions[1][n])
        values = listed((brief(solution[name]) for solution in solutions), "or")
        warnings.append(f"there are {len(tables)} solutions: {name} = {values} {spec.variables[name].show}".rstrip())
    for table in tables:
        warnings += _cautions(spec, table)
    units = {name: variable.show for name, variable in spec.variables.items()}
    sizes = () if shape else tuple(size for solution in solutions for size in _sizes(spec, solution, basis))
    choices = {name: choice_names(own, solutions[0][name]) for name, own in spec.variables.items() if own.choices}
    bands = {name: band_names(own, solutions[0][name]) for name, own in spec.variables.items() if own.bands}
    return Solution(solutions, units, tuple(dict.fromkeys(warnings)), sizes, choices, bands, dict(spec.takes))


def _cautions(spec: ChartSpec, values: Mapping[str, Array]) -> list[str]:
    """Where values leave the chart's ranges or the formula's validity."""

    def subject(names: Sequence[str], where: Any) -> str:
        if np.ndim(where):
            return f"in {np.sum(where)} of {np.size(where)} cases, {listed(names or ['the case'])}"
        return _cited(spec, values, names) or "this case"

    found = []
    for name, (low, high) in spec.relation.ranges.items():
        outside = spec.relation.outside(name, values[name])
        if outside.any() and spec.variables[name].draw:
            extent = f"{brief(low)} to {brief(high)} {spec.variables[name].show}".rstrip()
            found.append(f"{subject([name], outside)} is outside the chart's range, {extent}")
    for name, variable in spec.variables.items():
        if variable.choices and (between := not_allowed(variable, values[name])).any():
            found.append(f"{subject([name], between)} is none of its choices")
    for what, limits in (("validity", spec.limits), ("domain", spec.domain)):
        for limit in limits:
            broken = limit.working.margin(values) < 0
            if broken.any():
                names = [name for name in spec.variables if name in limit.working.names]
                found.append(f"{subject(names, broken)} is outside the formula's {what}, {_limit_text(spec, limit)}")
    return found


def _limit_text(spec: ChartSpec, limit: Limit) -> str:
    name = limit.subject
    return f"{limit.text} {spec.quantity(name).unit if name else ''}".rstrip()


def _cited(spec: ChartSpec, values: Mapping[str, Any], names: Sequence[str]) -> str:
    return ", ".join(cited(spec, name, float(values[name])) for name in names)


def cited(spec: ChartSpec, name: str, value: float) -> str:
    """Q = 6 l/s, or sex = female."""
    choice = choice_of(spec.variables[name], value)
    return f"{name} = {choice}" if choice else stated(name, value, spec.variables[name].show)


def require_enough(spec: ChartSpec, basis: Sequence[str]) -> None:
    relation = spec.relation
    loose = [name for name in relation.names if name not in relation.determined(basis)]
    if loose:
        lacking = len(relation.independent([*basis, *loose])) - len(basis)
        given = f"{listed(basis)} alone cannot fix the rest" if basis else "none was given"
        count = f"{lacking} more" if basis else lacking
        raise ChartError(f"too few knowns: {given}; give {count} of {listed(map(spec.described, loose))}")


def agreement(found: Solutions, name: str, given: Array) -> tuple[NDArray[np.bool_], Indices]:
    """Which solutions bear out a surplus known, and the rows of the cases in which none does."""
    agrees = np.abs(found.values[name] - given) <= _AGREEMENT * np.abs(given) + 1e-12 * (given == 0)
    return agrees, np.flatnonzero(~np.isin(found.case, found.case[agrees]))


def _agreeing(
    spec: ChartSpec, found: Solutions, known: Mapping[str, Array], basis: Sequence[str], shape: tuple[int, ...]
) -> tuple[Solutions, list[str]]:
    """The solutions that the surplus knowns bear out."""
    warnings = []
    for name in (name for name in known if name not in basis):
        given = np.broadcast_to(known[name], shape).ravel()[found.case]
        miss = np.abs(found.values[name] - given)
        agrees, wrong = agreement(found, name, given)
        if len(wrong):
            row = {key: column[wrong[0]] for key, column in found.values.items()}
            cause = _cited(spec, row, basis) or "the equations"
            raise ChartError(
                f"contradictory knowns: {cause} give {_cited(spec, row, [name])}, "
                f"not {brief(given[wrong[0]])}; leave one out{units_hint(spec, {key: row[key] for key in basis})}"
            )
        if (miss > 1e-6 * np.abs(given))[agrees].any():
            warnings.append(f"{name} was not needed: it agrees within {_AGREEMENT:.1%}, and is given as computed")
        found = found.select(agrees)
    return found, warnings


def _sizes(spec: ChartSpec, solution: Mapping[str, float], basis: Sequence[str]) -> Iterator[Size]:
    relation = spec.relation
    for name, variable in spec.variables.items():
        sizes = [] if name in basis or not basis else neighbours(variable, solution[name])
        for holding in combinations([n for n in relation.names if n in basis], len(basis) - 1) if sizes else ():
            if name in relation.determined(holding):
                continue
            for size in sizes:
                table = relation.solve_one({held: solution[held] for held in holding} | {name: size})
                between = (
                    own.choices and key != name and not_allowed(own, table[key]) for key, own in spec.variables.items()
                )
                if np.isfinite(list(table.values())).all() and not any(between):
                    values = {key: float(table[key]) for key in relation.names}
                    yield Size(name, size, holding, values, tuple(_cautions(spec, table)))
