"""A case in round numbers from the middle of a chart, to show how its moves go."""

from collections.abc import Collection, Iterator
from itertools import count
from string import ascii_uppercase

import numpy as np

from abaque.anamorphosis.axis import Axis
from abaque.anamorphosis.inputs import inputs_of
from abaque.anamorphosis.reader import Case
from abaque.layout.setting import Mark
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.discrete import round_cases

_CHOICES = 14  # round values for each input
_OFF_CENTRE = 0.17  # of a scale; at the very middle every ruler would lie level, and hide the others


def spare_letters(spec: ChartSpec, taken: Collection[str] = ()) -> Iterator[str]:
    """To name cases by, without those that are symbols on the sheet."""
    symbols = {quantity.symbol or name for name, quantity in spec.working.quantities.items()}
    letters = (letter + "′" * primes for primes in count() for letter in ascii_uppercase)
    return (letter for letter in letters if letter not in symbols and letter not in taken)


def worked_case(spec: ChartSpec, usual: Case) -> Mark | None:
    relation, inputs = spec.relation, inputs_of(spec)
    axes = {name: Axis.plain(name, relation.ranges[name]) for name in spec.drawn}
    known = {}
    for name in inputs:
        choices = np.array(round_cases(spec.variables[name], relation.ranges[name], _CHOICES))
        known[name] = choices[
            np.abs(axes[name].position(usual[name])[:, None] - axes[name].position(choices)).argmin(axis=1)
        ]
    found = relation.within_ranges(relation.solve(known), spec.drawn)
    if not len(found.case):
        return None
    aims = {name: 0.5 + _OFF_CENTRE * (-1) ** number for number, name in enumerate(inputs)}
    distance = sum((axes[name].position(found.values[name]) - aims.get(name, 0.5)) ** 2 for name in spec.drawn)
    valid = np.all(
        [np.broadcast_to(limit.working.margin(found.values), found.case.shape) > 0 for limit in spec.limits], axis=0
    )
    best = np.lexsort((np.round(distance, 6), ~np.broadcast_to(valid, found.case.shape)))[0]
    letter = next(spare_letters(spec))
    return Mark({name: float(values[best]) for name, values in found.values.items()}, tuple(inputs), letter)
