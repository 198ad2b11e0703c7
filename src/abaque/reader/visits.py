"""True cases that between them fall on every tick, step, choice and line of a chart."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from abaque.formula.expression import Array
from abaque.formula.sampling import Cases, Indices
from abaque.reader.formula import ReferenceFormula
from abaque.reader.ink import Ink

_AT_AN_END = 0.15  # the share of random cases in which an input is at each end of its scale, where errors gather
_FREE_INPUTS = 2  # that are tried in turn: one that moves in steps cannot reach every result
_SEED = 1875


def marked_values(ink: Ink, name: str) -> Array:
    """Return, sorted, the variable's values that have a tick or a line, or that end an interval on a points chart."""
    values = [value for run in ink.runs(name, "tick", "branch") for value in run.values.tolist()]
    values += [value for value, _ in ink.lines.get(name, ())]
    values += [end for step in ink.steps.get(name, ()) for end in step.values.inner]
    return np.unique(values)


def visiting_cases(formula: ReferenceFormula, ink: Ink, marks: Mapping[str, Array], usual: Cases, count: int) -> Cases:
    """Return cases that satisfy the formula and between them use every drawn tick and line, as far as possible.

    `marks` holds each variable's drawn values. The cases are made by adjusting the `usual` ones, and `count` more are
    taken at random.
    """
    inputs = [name for name in formula.inputs if len(marks.get(name, ()))]
    if len(inputs) < len(formula.inputs):
        return usual
    random = np.random.default_rng(_SEED)
    knowns = [_cases_on_marks(name, marks[name], marks, usual, inputs) for name in inputs]
    shares = {name: np.clip((random.random(count) - _AT_AN_END) / (1 - 2 * _AT_AN_END), 0, 1) for name in inputs}
    knowns.append({name: marks[name][np.rint(shares[name] * (len(marks[name]) - 1)).astype(int)] for name in inputs})
    found = [_solve_within_ranges(formula, _concatenate(knowns))]

    # A result is put on its marks by moving one input off its own.
    pool = _concatenate([usual, *found])
    graduated = [name for name in inputs if name not in ink.lines and not formula.choices.get(name)]
    for result in (name for name in marks if name not in inputs and len(marks[name]) and graduated):
        unvisited = marks[result]
        for free in sorted(graduated, key=lambda name: -_influence(usual, name, result))[:_FREE_INPUTS]:
            known = formula.relation.independent_names([result, *(name for name in inputs if name != free), free])
            # A family is read exactly only on a line, so the other inputs' marks too need a result on its own.
            is_first = unvisited is marks[result]
            visited = known if result in ink.lines and is_first else [result]
            about = [
                _cases_on_marks(name, unvisited if name == result else marks[name], marks, pool, known)
                for name in visited
            ]
            found.append(_solve_within_ranges(formula, _concatenate(about)))
            if not len(unvisited := np.setdiff1d(unvisited, found[-1][result])):
                break
    return _concatenate(found)


def _cases_on_marks(name: str, values: Array, marks: Mapping[str, Array], pool: Cases, known: Sequence[str]) -> Cases:
    """Return values of the `known` variables, by name, for one case at each of the `values` of `name`.

    Each is the case in `pool` nearest in `name`, with the other variables moved to their nearest values in `marks`.
    """
    order = np.argsort(pool[name], kind="stable")
    rows = order[_nearest(pool[name][order], values)]
    return {
        other: values if other == name else marks[other][_nearest(marks[other], pool[other][rows])] for other in known
    }


def _nearest(rising: Array, wanted: Array) -> Indices:
    """Return the index in `rising` of the nearest number to each wanted one."""
    return np.searchsorted((rising[1:] + rising[:-1]) / 2, wanted)


def _influence(cases: Cases, name: str, result: str) -> float:
    """Return a score that grows with the rank correlation of two variables over the cases, whatever its sign."""
    first, second = (
        np.argsort(np.argsort(cases[variable])) - (len(cases[variable]) - 1) / 2 for variable in (name, result)
    )
    return abs(float(first @ second))


def _solve_within_ranges(formula: ReferenceFormula, known: Cases) -> Cases:
    """Return the solutions for these known values that lie within the chart's ranges."""
    return formula.relation.within_ranges(formula.relation.solve(known), formula.units).values


def _concatenate(parts: Iterable[Cases]) -> Cases:
    """Return several sets of cases as one, with the variables that all of them have."""
    first, *others = parts
    names = [name for name in first if all(name in other for other in others)]
    return {name: np.concatenate([part[name] for part in (first, *others)]) for name in names}
