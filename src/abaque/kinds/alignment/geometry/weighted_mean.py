"""A weighted mean of two inputs, whose weight follows from two others: T = (1 − w)·T₁ + w·T₂."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from abaque.anamorphosis.lines.family import CurvedFamily
from abaque.anamorphosis.lines.panel import Grid, Panel
from abaque.anamorphosis.ranking.estimate import HAND_DEVIATION, ErrorStep
from abaque.anamorphosis.scales.axis import PIVOT, Axis
from abaque.anamorphosis.scales.warp import is_monotonic
from abaque.formula.expression import SUBTRACT, Array, Function, Name, call
from abaque.formula.relation import Relation
from abaque.formula.sampling import Cases, sample_range
from abaque.kinds.alignment.geometry.nomogram import Stem
from abaque.kinds.alignment.geometry.parallel import upright_stem

WEIGHT = f"{PIVOT}1"
SECOND_STEM = 0.88  # of the width; the rest holds its numbers, and the scale of the mean
_SAMPLES = 7  # of each input, to tell the form by
_ROUNDING = 1e-9  # of the mean's range
_LEAST_SPREAD = 0.4  # of the weight; with less, its uprights would crowd into a corner of the sheet


@dataclass(frozen=True)
class WeightedMean:
    """Two stems in one graduation for the inputs, a third for their mean, and a grid that gives the weight."""

    stems: tuple[Stem, Stem, Stem]
    grid: Grid  # its x axis is the weight, from the first stem to the second
    span: float  # the difference in value over the whole height of the stems

    def ruler_step(self, cases: Cases) -> ErrorStep:
        """Return the record of how slips in laying the ruler, and in reading it, change the mean in these cases."""
        first, second, _ = names = [stem.variable for stem in self.stems]
        weights, rises = self.grid.pivots[WEIGHT](cases), cases[second] - cases[first]
        return _MeanStep(names=[WEIGHT, *names], freedom=3, weights=weights, rises=rises, span=self.span)


@dataclass(frozen=True, kw_only=True)
class _MeanStep(ErrorStep):
    """The ruler between the two stems, read on the upright of the weight. The last name is the mean."""

    weights: Array
    rises: Array  # from the first input to the second
    span: float

    def simulate_errors(self, known: Cases, size: Array, random: np.random.Generator) -> Iterator[tuple[str, Array]]:
        """Yield the mean's name and its simulated error in each case, in a frame of this size in mm."""
        across, first, second, level = HAND_DEVIATION * random.standard_normal((4, len(self.weights)))
        upwards = (1 - self.weights) * first + self.weights * second + level
        yield self.names[-1], self.rises * (known[WEIGHT] + across / size[0]) + upwards * self.span / size[1]


def find_weighted_mean(relation: Relation, names: Sequence[str]) -> WeightedMean | None:
    """Return the last of five names as a weighted mean of two of the others, or None if it is none."""
    *inputs, result = names
    for first, second in combinations(inputs, 2):
        up, lines = (name for name in inputs if name not in (first, second))
        if mean := _weighted_mean(relation, (first, second, up, lines), result):
            return mean
    return None


def _weighted_mean(relation: Relation, inputs: tuple[str, str, str, str], result: str) -> WeightedMean | None:
    """Return the result as a mean of the first two inputs, weighted by the other two; or None if it is none."""
    first, second, up, lines = inputs
    needed = relation.restricted_to([*inputs, result])
    samples = [sample_range(*relation.ranges[name], _SAMPLES) for name in inputs]
    far_apart = max([(samples[0][0], samples[1][-1]), (samples[0][-1], samples[1][0])], key=np.ptp)

    def mean(*values: Array) -> Array:
        return needed.solve_one(dict(zip(inputs, values, strict=True)))[result]

    def weight(*values: Array) -> Array:
        return np.asarray((mean(*far_apart, *values) - far_apart[0]) / (far_apart[1] - far_apart[0]))

    lattice = np.ix_(*samples)
    weights = weight(*lattice[2:])
    misses = mean(*lattice) - (1 - weights) * lattice[0] - weights * lattice[1]
    is_mean = np.abs(misses).max() < _ROUNDING * np.ptp(relation.ranges[result])
    if not (is_mean and weights.min() > -_ROUNDING and weights.max() < 1 + _ROUNDING):
        return None
    is_steady = is_monotonic(lambda values: weight(samples[2][_SAMPLES // 2], values), relation.ranges[lines])
    if np.ptp(weights) < _LEAST_SPREAD or not is_steady:
        return None
    x, y = Axis(WEIGHT, 0, 1, np.positive), Axis.plain(up, relation.ranges[up])
    residual = call(SUBTRACT, call(Function("weight", weight, 2), Name(up), Name(lines)), Name(WEIGHT))
    panel = Panel(x, y, (CurvedFamily(lines, *relation.ranges[lines], x, y, residual),))
    grid = Grid((panel,), (), "curves", pivots={WEIGHT: lambda cases: weight(cases[up], cases[lines])})
    ends = np.array([relation.ranges[name] for name in (first, second, result)])
    low, span = ends.min(), float(np.ptp(ends))
    left, right, answer = (
        upright_stem(name, relation.ranges[name], across, lambda values: (values - low) / span)
        for name, across in ((first, 0), (second, SECOND_STEM), (result, 1))
    )
    return WeightedMean((left, right, answer), grid, span)
