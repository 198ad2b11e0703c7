"""Solutions of a relation spread over its whole chart, to fit to and to measure by."""

from collections.abc import Sequence
from itertools import combinations, islice

import numpy as np

from abaque.anamorphosis.scales.axis import Axis
from abaque.formula.expression import Array
from abaque.formula.relation import Relation


def cases(relation: Relation, names: Sequence[str], count: int, seed: int, typical: bool = False) -> dict[str, Array]:
    """Random. Unless they are to be typical, they crowd the ends of the ranges, where fits go wrong.

    Each sufficient set of the names takes a turn as the knowns, so that no scale is thinly covered.
    """
    random = np.random.default_rng(seed)
    freedom = len(relation.independent(names))
    bases = list(islice((b for b in combinations(names, freedom) if len(relation.independent(b)) == freedom), 6))
    found = []
    for basis in bases:
        shares = random.random((freedom, count // len(bases)))
        if not typical:
            corners = np.indices([2] * freedom).reshape(freedom, -1)
            shares = np.hstack([(1 - np.cos(np.pi * np.clip(1.16 * shares - 0.08, 0, 1))) / 2, corners])
        solutions = relation.solve(
            {name: _value(relation, name, share) for name, share in zip(basis, shares, strict=True)}
        )
        found.append(relation.within_ranges(solutions, names).values)
    return {
        name: np.concatenate([values[name] for values in found])
        for name in relation.names
        if all(name in values for values in found)
    }


def _value(relation: Relation, name: str, share: Array) -> Array:
    axis = Axis.for_fitting(name, relation.ranges[name])
    return np.where(share <= 0, axis.low, np.where(share >= 1, axis.high, axis.value(share)))
