"""True cases of a chart's formula, drawn at random: to fit to, to measure by, and to find ranges from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, islice

import numpy as np

from abaque.anamorphosis.inputs import inputs_of
from abaque.anamorphosis.scales.axis import Axis
from abaque.formula.expression import Array
from abaque.formula.relation import Relation
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.schema import Variable

RANKING_CASES = 400  # enough for a steady 95th percentile, and few enough to rank many charts
_MOST_DRAWS = 8000  # where few inputs give a result within its range
_ENOUGH_FOUND = 0.25  # of the cases asked for; with fewer in range, the larger draw is worth its time
_MOST_BASES = 6  # sets of knowns that take a turn; with more, each would get too few cases
_STRETCH, _OVERHANG = 1.16, 0.08  # shares run this far past 0 and 1, so that some fall right on an end
_READER_SEED = 1891  # the precision that a sheet prints depends on it


@dataclass(frozen=True)
class Sampler:
    """Draws some variables at random along their axes, solves for the rest, and keeps the cases that are in range."""

    relation: Relation
    bases: Sequence[Sequence[Axis]]  # the sets of variables that take turns at being drawn
    shown: Sequence[str]  # the variables that must be in range
    declared: Mapping[str, Variable] = field(default_factory=dict)  # these keep to their listed or whole values

    @classmethod
    def of_inputs(cls, spec: ChartSpec) -> Sampler:
        """Return a sampler that spreads each input evenly over its range, or by logarithms if the range is wide."""
        axes = [Axis.plain(name, spec.relation.ranges[name]) for name in sorted(inputs_of(spec))]
        return cls(spec.relation, [axes], spec.drawn_names)

    @classmethod
    def of_scales(cls, relation: Relation, names: Sequence[str]) -> Sampler:
        """Return a sampler in which the names take turns at being drawn, so that no scale is thinly covered."""
        freedom = len(relation.independent_names(names))
        sets = (basis for basis in combinations(names, freedom) if len(relation.independent_names(basis)) == freedom)
        bases = islice(sets, _MOST_BASES)
        return cls(relation, [[Axis.for_fitting(n, relation.ranges[n]) for n in basis] for basis in bases], names)

    def cases(self, draws: int, seed: int | np.random.Generator, to_ends: bool = False) -> dict[str, Array]:
        """Return the true cases from about so many draws, as an array for each name.

        With `to_ends` they take in every corner and crowd the ends of the ranges, where fits go wrong and most results
        have their extremes.
        """
        random, found = np.random.default_rng(seed), []
        for axes in self.bases:
            shares = random.random((len(axes), draws // len(self.bases)))
            if to_ends:
                corners = np.indices([2] * len(axes)).reshape(len(axes), -1)
                stretched = np.clip(_STRETCH * shares - _OVERHANG, 0, 1)
                shares = np.hstack([(1 - np.cos(np.pi * stretched)) / 2, corners])
            known = {axis.variable: self._values_at(axis, share) for axis, share in zip(axes, shares, strict=True)}
            found.append(self.relation.within_ranges(self.relation.solve(known), self.shown).values)
        names = [name for name in found[0] if all(name in values for values in found)]
        return {name: np.concatenate([values[name] for values in found]) for name in names}

    def _values_at(self, axis: Axis, shares: Array) -> Array:
        """Return the nearest allowed value to each place from 0 to 1 along the axis; 0 and 1 give its exact ends."""
        values = np.select([shares <= 0, shares >= 1], [axis.low, axis.high], axis.value(shares))
        variable = self.declared.get(axis.variable)
        if variable is None:
            return values
        listed = np.unique([value for value in variable.listed_values if axis.low <= value <= axis.high])
        if len(listed):
            return np.asarray(listed[np.searchsorted((listed[1:] + listed[:-1]) / 2, values)])
        return np.clip(np.round(values), np.ceil(axis.low), np.floor(axis.high)) if variable.whole else values


def usual_cases(spec: ChartSpec, count: int = RANKING_CASES) -> dict[str, Array]:
    """Return up to `count` cases such as a reader would work, always the same ones, as an array for each name."""
    sampler = replace(Sampler.of_inputs(spec), declared=spec.variables)
    random = np.random.default_rng(_READER_SEED)
    found = sampler.cases(count, random)
    if len(next(iter(found.values()))) < _ENOUGH_FOUND * count:
        found = sampler.cases(_MOST_DRAWS, random)
    return {name: values[:count] for name, values in found.items()}
