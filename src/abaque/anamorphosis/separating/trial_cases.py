"""Solutions of a relation spread over its whole chart, to fit to and to measure by."""

from collections.abc import Sequence
from itertools import combinations, islice

import numpy as np

from abaque.anamorphosis.scales.axis import Axis
from abaque.formula.expression import Array
from abaque.formula.relation import Relation

_MOST_BASES = 6  # sets of knowns that take a turn; with more, each would get too few cases
_STRETCH, _OVERHANG = 1.16, 0.08  # shares run this far past 0 and 1, so that some fall right on an end


def random_cases(
    relation: Relation, names: Sequence[str], count: int, seed: int, typical: bool = False
) -> dict[str, Array]:
    """Return seeded random solutions of the equations, from about `count` draws, as an array for each name.

    Unless `typical` is set, they crowd the ends of the ranges, where fits go wrong. The names take turns at being drawn
    at random and at being solved for, so that no scale is thinly covered.
    """
    random = np.random.default_rng(seed)
    freedom = len(relation.independent_names(names))
    sufficient = (basis for basis in combinations(names, freedom) if len(relation.independent_names(basis)) == freedom)
    bases = list(islice(sufficient, _MOST_BASES))
    found = []
    for basis in bases:
        shares = random.random((freedom, count // len(bases)))
        if not typical:
            corners = np.indices([2] * freedom).reshape(freedom, -1)
            stretched = np.clip(_STRETCH * shares - _OVERHANG, 0, 1)
            shares = np.hstack([(1 - np.cos(np.pi * stretched)) / 2, corners])
        solutions = relation.solve(
            {name: _value_at_share(relation, name, share) for name, share in zip(basis, shares, strict=True)}
        )
        found.append(relation.within_ranges(solutions, names).values)
    return {
        name: np.concatenate([values[name] for values in found])
        for name in relation.names
        if all(name in values for values in found)
    }


def _value_at_share(relation: Relation, name: str, share: Array) -> Array:
    """Return the variable's value at each place from 0 to 1 along its scale; 0 and 1 give its range's exact ends."""
    axis = Axis.for_fitting(name, relation.ranges[name])
    return np.where(share <= 0, axis.low, np.where(share >= 1, axis.high, axis.value(share)))
