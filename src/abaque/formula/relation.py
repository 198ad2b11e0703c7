"""A system of equations that can be solved for whatever is unknown."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from abaque.errors import ChartError
from abaque.formula.algebra import isolate, net_exponent
from abaque.formula.expression import Array, Call, Condition, Equation, Expression, Function, Name, Number, evaluate
from abaque.formula.inverse_pair import InversePair
from abaque.formula.roots import find_roots
from abaque.formula.sampling import Indices, Range, sample_range

_MAX_NODES = 5000  # of an equation after substitutions, which can make it grow exponentially
_MAX_DEPTH = 150
_IMPLICIT = "implicit"
_PAIR_TRIALS = 8  # values of each of two names, at which an elimination is tested
_PROBES = 101  # values over a range that are tried for a second solution: one at each per cent of it


@dataclass(frozen=True)
class _SolveStep:
    """One unknown: from a formula, or as the roots of an equation."""

    name: str
    source: Expression | Equation


@dataclass(frozen=True)
class Solutions:
    """The solutions of many cases, as a table with one row for each solution. A case may have none or several."""

    case: Indices  # for each row, the index of the case that it solves
    values: Mapping[str, Array]  # for each name, its value in each row

    def select(self, rows: Indices | NDArray[np.bool_]) -> Solutions:
        """Return a copy of this table of solutions with only these rows, given as indices or as a mask."""
        return Solutions(self.case[rows], {name: column[rows] for name, column in self.values.items()})

    @property
    def ranks(self) -> Indices:
        """For each solution in the table, 0 if it is the first solution of its case, 1 if the second, and so on."""
        return np.arange(len(self.case)) - np.searchsorted(self.case, self.case)

    def first(self, shape: tuple[int, ...]) -> dict[str, Array]:
        """Return for each name an array of this shape with each case's first solution, NaN where it has none."""
        cases, rows = np.unique(self.case, return_index=True)
        table = {name: np.full(shape, np.nan) for name in self.values}
        for name, column in self.values.items():
            table[name].flat[cases] = column[rows]
        return table


@dataclass(frozen=True)
class Relation:
    """Equations between named variables, with the ranges in which to look for their solutions."""

    equations: tuple[Equation, ...]
    names: tuple[str, ...]
    ranges: Mapping[str, Range]  # where roots are looked for; a name may have none
    windows: Mapping[str, Range] = field(default_factory=dict)  # where roots are looked for if a name has no range
    domain: tuple[Condition, ...] = ()  # the limits that a solution should keep
    _plans: dict[frozenset[str], list[_SolveStep]] = field(default_factory=dict, init=False, compare=False, repr=False)
    _inverses: dict[tuple[Equation, ...], list[Equation]] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    @property
    def positive_names(self) -> frozenset[str]:
        """The names whose range holds no negative value."""
        return frozenset(name for name, (low, _) in self.ranges.items() if low >= 0)

    def determined_names(self, known: Iterable[str]) -> frozenset[str]:
        """Return the `known` names, and those of all the variables that the equations can compute from them."""
        given = frozenset(known)
        return given | {step.name for step in self._plan(given)}

    def steps(self, known: Iterable[str]) -> list[tuple[str, Expression | Equation]]:
        """Return how to compute the other variables from the `known` ones, as (name, formula) pairs in order.

        Where a variable must be found by a numerical search, the equation to solve stands in place of its formula.
        """
        return [(step.name, step.source) for step in self._plan(frozenset(known))]

    def independent_names(self, names: Iterable[str]) -> list[str]:
        """Return the names in order, leaving out each one that the equations can compute from those before it.

        With z = x·y, [x, y, z] gives [x, y].
        """
        chosen: list[str] = []
        for name in names:
            if name not in self.determined_names(chosen):
                chosen.append(name)
        return chosen

    @property
    def degrees_of_freedom(self) -> int:
        """The number of variables that must be known to compute all the others: 2 for z = x·y."""
        return len(self.independent_names(self.names))

    def equations_among(self, names: Collection[str]) -> list[Equation]:
        """Return equations in these names alone, found by eliminating all the other variables."""
        equations = self._with_pair_inverted(list(self.equations), names)
        while others := frozenset[str]().union(*(e.names for e in equations)).difference(names):
            lone = [name for name in sorted(others) if sum(name in e.names for e in equations) == 1]
            if lone:
                equations = [equation for equation in equations if lone[0] not in equation.names]
            else:
                _, equations = self._eliminate(equations, others)
        return equations

    def solve(self, known: Mapping[str, ArrayLike]) -> Solutions:
        """Return a table with a row for each solution: the index of its case, and each variable's value.

        Of a case's solutions, only those with the fewest values out of range are kept. No known may follow from the
        others. The known arrays are broadcast and flattened, and the cases numbered in that order.
        """
        columns = [np.ravel(a).astype(float) for a in np.broadcast_arrays(*(np.asarray(v) for v in known.values()))]
        found = Solutions(np.arange(len(columns[0]) if columns else 1), dict(zip(known, columns, strict=True)))
        for step in self._plan(frozenset(known)):
            if isinstance(step.source, Equation):
                rows, column = self._roots(step.source, step.name, found.values, len(found.case))
                found = found.select(rows)
            else:
                column = np.broadcast_to(evaluate(step.source, found.values), found.case.shape)
            found = Solutions(found.case, {**found.values, step.name: column})
        is_valid = np.ones(len(found.case), bool)
        for column in found.values.values():
            is_valid &= np.isfinite(column)
        for equation in self.equations:
            if equation.names <= found.values.keys():
                is_valid &= equation.holds(found.values)
        return self._best_solutions(found.select(is_valid))

    def solve_one(self, known: Mapping[str, ArrayLike]) -> dict[str, Array]:
        """Return for each name one solution of each case, in the shape of the known values; NaN where there is none."""
        return self.solve(known).first(np.broadcast_shapes(*(np.shape(value) for value in known.values())))

    def is_single_valued(self, name: str) -> bool:
        """Return whether the equations have at most one solution for each of 101 values over this variable's range.

        The variable must be enough by itself to compute all the others.
        """
        found = self.solve({name: sample_range(*self.ranges[name], _PROBES)})
        return bool(np.bincount(found.case).max(initial=0) <= 1)

    def is_out_of_range(self, name: str, values: Array) -> NDArray[np.bool_]:
        """Return for each value whether it lies outside the name's range by more than rounding."""
        low, high = self.ranges.get(name, (-np.inf, np.inf))
        return (values < low - 1e-9 * (abs(low) or high)) | (values > high + 1e-9 * (abs(high) or -low))

    def names_out_of_range(self, values: Mapping[str, ArrayLike], names: Iterable[str]) -> list[str]:
        """Return those of the names whose value is out of range in the one case that `values` holds."""
        return [name for name in names if self.is_out_of_range(name, np.asarray(values[name]))]

    def within_ranges(self, found: Solutions, names: Iterable[str]) -> Solutions:
        """Return the rows of `found` in which these variables lie within their ranges, and the chart's `domain` holds.

        The domain is a list of comparisons, such as x < y.
        """
        strays = [self.is_out_of_range(name, found.values[name]) for name in names]
        return found.select(~np.any([*strays, self._beyond_domain(found)], axis=0))

    def _beyond_domain(self, found: Solutions) -> NDArray[np.bool_]:
        """Return for each solution whether it breaks one of the comparisons, such as x < y, that bound the chart."""
        beyond = np.zeros(len(found.case), bool)
        for condition in self.domain:
            if condition.names <= found.values.keys():
                beyond |= condition.margin(found.values) < 0
        return beyond

    def restricted_to(self, names: Collection[str]) -> Relation:
        """Return a copy of this system of equations without those that only compute variables other than `names`."""
        equations = list(self.equations)
        while idle := _unneeded_equations(equations, names):
            equations = [equation for equation in equations if equation not in idle]
        kept = frozenset(names).union(*(equation.names for equation in equations))
        return replace(self, equations=tuple(equations), names=tuple(name for name in self.names if name in kept))

    def _best_solutions(self, found: Solutions) -> Solutions:
        """Return `found` with only those solutions of each case that have the fewest values out of range.

        Within a case, the solutions with fewer negative values come first.
        """
        if np.diff(found.case).all():  # no case has two
            return found
        strays = np.sum([self.is_out_of_range(name, column) for name, column in found.values.items()], axis=0)
        strays += self._beyond_domain(found)
        fewest = np.full(found.case.max() + 1, len(self.names) + 1)
        np.minimum.at(fewest, found.case, strays)
        found = found.select(strays == fewest[found.case])
        negatives = np.sum([column < 0 for column in found.values.values()], axis=0)
        return found.select(np.lexsort((negatives, found.case)))

    def _roots(self, equation: Equation, name: str, values: Mapping[str, Array], count: int) -> tuple[Indices, Array]:
        """Solve the equation for `name` numerically, and return two arrays: case indices and roots.

        `values` holds the other variables' values in each of the `count` cases.
        """
        residual = equation.residual

        def miss(trial: Array, case: Indices) -> Array:
            return evaluate(residual, {other: values[other][case] for other in equation.names - {name}} | {name: trial})

        return find_roots(miss, count, self.ranges.get(name) or self.windows.get(name))

    def _plan(self, known: frozenset[str]) -> list[_SolveStep]:
        """Return, in order, each variable that can be computed from the known ones, with its formula or equation.

        The list is worked out once and cached.
        """
        if known not in self._plans:
            self._plans[known] = self._make_plan(list(self.equations), known)
        return self._plans[known]

    def _make_plan(self, equations: list[Equation], known: frozenset[str]) -> list[_SolveStep]:
        """Return, in order, each variable that these equations let us compute from the known ones.

        Each comes with its formula, or with the equation to solve for it by numerical search.
        """
        equations = [equation for equation in equations if equation.names - known]
        if not equations:
            return []
        # Each equation that has one unknown, with that unknown.
        singles = [(e, name) for e in equations if len(e.names - known) == 1 for name in e.names - known]
        if singles:
            first_equation, first_name = singles[0]
            step = _SolveStep(first_name, first_equation)  # a search, unless one of them can be rearranged
            for equation, name in singles:
                if formula := isolate(equation, name, self.positive_names):
                    step = _SolveStep(name, formula)
                    break
            return [step, *self._make_plan(equations, known | {step.name})]
        if (inverted := self._with_pair_inverted(equations, known)) is not equations:
            return self._make_plan(inverted, known)
        unknown = frozenset[str]().union(*(equation.names for equation in equations)) - known
        last, rest = self._eliminate(equations, unknown)
        steps = self._make_plan(rest, known)
        return [*steps, last] if last.source.names <= known | {step.name for step in steps} else steps

    def _with_pair_inverted(self, equations: list[Equation], kept: Collection[str]) -> list[Equation]:
        """Return the equations, with u = f(a, b) and v = g(a, b) solved for a and b if elimination would lose cases.

        That is done only if u and v are among the `kept` names, and a or b is not. Otherwise the same list is returned.
        """
        for pair in combinations(equations, 2):
            shared, own = pair[0].names & pair[1].names, pair[0].names ^ pair[1].names
            is_pair = all(len(equation.names) == 3 for equation in pair) and len(shared) == 2
            if is_pair and own.issubset(kept) and not shared.issubset(kept) and shared <= self.ranges.keys():
                if pair not in self._inverses:
                    self._inverses[pair] = self._inverse_of(pair, sorted(shared))
                if self._inverses[pair]:
                    return [*(other for other in equations if other not in pair), *self._inverses[pair]]
        return equations

    def _inverse_of(self, pair: Sequence[Equation], shared: Sequence[str]) -> list[Equation]:
        """Return equations for the two names that a pair shares; none if elimination will do or they are ambiguous."""
        formulas = {}
        for equation in pair:
            (name,) = equation.names.difference(shared)
            if not (formula := isolate(equation, name, self.positive_names)):
                return []
            formulas[name] = formula
        inverse = InversePair(formulas, {name: self.ranges[name] for name in shared})
        # Off the ends and the middle of each range, where a formula may be singular.
        inner = (sample_range(*self.ranges[name], 2 * _PAIR_TRIALS + 1)[1::2] for name in shared)
        points = np.reshape(np.meshgrid(*inner), (2, -1))
        points = points[:, np.isfinite(inverse.results(points)).all(axis=0)]
        cases = dict(zip([*shared, *formulas], [*points, *inverse.results(points)], strict=True))
        rests = (rest for name in shared for rest in self._eliminate(pair, [name])[1])
        if all(rest.holds(cases).all() for rest in rests):
            return []
        is_unique = np.allclose(inverse.solve(*inverse.results(points)), points, rtol=1e-6, atol=0)
        return inverse.equations() if is_unique else []

    def _eliminate(self, equations: Sequence[Equation], names: Collection[str]) -> tuple[_SolveStep, list[Equation]]:
        """Solve one of the equations for one of the names, and substitute the formula into the others.

        Return (that name with its formula, the other equations).
        """
        pairs = [(i, name) for i, e in enumerate(equations) for name in self.names if name in names and name in e.names]

        def reluctance(pair: tuple[int, str]) -> tuple[bool, bool]:
            # A definition is the safest to substitute, and a name with a range the best to keep for a search.
            equation, name = equations[pair[0]], pair[1]
            return Name(name) not in (equation.left, equation.right), name in self.ranges

        pairs.sort(key=reluctance)
        formulas = ((i, name, isolate(equations[i], name, self.positive_names)) for i, name in pairs)
        index, name, formula = next((found for found in formulas if found[2]), (*pairs[0], None))
        formula = formula or self._implicit_formula(equations[index], name)
        rest = [_cancel_common_names(e.substitute({name: formula})) for i, e in enumerate(equations) if i != index]
        return _SolveStep(name, formula), [equation for equation in rest if equation.names]

    def _implicit_formula(self, equation: Equation, name: str) -> Expression:
        """Return an expression for `name` in the equation's other names, which is evaluated by a search for roots."""
        others = sorted(equation.names - {name})

        def root(*arguments: Array) -> Array:
            if is_implicit(equation.residual):  # only now: a plan that lacks knowns never gets this far
                raise ChartError(
                    "more than two equations must be solved together by search; write one as NAME = formula"
                )
            columns = np.broadcast_arrays(*arguments)
            values = {other: column.ravel() for other, column in zip(others, columns, strict=True)}
            case, found = self._roots(equation, name, values, columns[0].size if columns else 1)
            return Solutions(case, {name: found}).first(columns[0].shape if columns else ())[name]

        return Call(Function(_IMPLICIT, root, len(others)), tuple(Name(other) for other in others))


def is_implicit(node: Expression) -> bool:
    """Return whether evaluating the expression needs a search for roots."""
    return isinstance(node, Call) and (node.function.name == _IMPLICIT or any(map(is_implicit, node.arguments)))


def _cancel_common_names(equation: Equation) -> Equation:
    """Return the equation with 1 in place of each name that cancels out: a·x = a·y gives 1·x = 1·y.

    A redundant equation then determines nothing.
    """
    if equation.residual.size > _MAX_NODES or equation.residual.depth > _MAX_DEPTH:
        raise ChartError(f"the equations, put into one another, pass the limit of {_MAX_NODES} operations")
    return equation.substitute({name: Number(1) for name in equation.names if net_exponent(equation, name) == 0})


def _unneeded_equations(equations: Sequence[Equation], wanted: Collection[str]) -> list[Equation]:
    """Return one group of equations that serves only to compute names outside `wanted`; [] if there is none.

    The group is one equation with an unwanted name that no other holds, or several that are solved together.
    """
    for equation in equations:
        if any(sum(name in other.names for other in equations) == 1 for name in equation.names.difference(wanted)):
            return [equation]
    for first in equations:
        unwanted = first.names.difference(wanted)
        for _ in equations:
            group = [equation for equation in equations if equation.names & unwanted]
            unwanted = unwanted.union(*(equation.names for equation in group)).difference(wanted)
        if 0 < len(group) <= len(unwanted):
            return group
    return []
