"""What a careful reader's answers are worth, and which cases it cannot read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from abaque.formula.expression import Array
from abaque.formula.sampling import Cases, Range
from abaque.reader.directions import Direction
from abaque.reader.follow import follow_directions
from abaque.reader.formula import ReferenceFormula
from abaque.reader.hand import CarefulHand, Obstacle
from abaque.reader.ink import Ink

_PERCENTILES = (50, 95)  # typical, and worst
_SEED = 1899


@dataclass(frozen=True)
class Precision:
    """The typical (median) and worst (95th percentile) error of one result, over the cases that could be read."""

    typical_percent: float  # of the value, or of the range where that holds zero
    worst_percent: float
    typical_error: float  # in its show unit
    worst_error: float
    percents: Array = field(repr=False, compare=False)  # of each case; NaN for one that is unread


@dataclass(frozen=True)
class CarefulReading:
    """What a careful hand made of a set of true cases."""

    cases: Cases
    precisions: Mapping[str, Precision]  # none for a result that no case gives
    unread: NDArray[np.bool_]  # the cases that lack some result
    obstacles: Mapping[Obstacle, NDArray[np.bool_]]  # with the cases that each stops

    @property
    def unread_percent(self) -> float:
        """The per cent of the cases in which some result could not be read."""
        return float(100 * self.unread.mean()) if len(self.unread) else 0


def measure_precision(
    directions: Sequence[Direction],
    inks: Mapping[int, Ink],
    formulas: Mapping[int, ReferenceFormula],
    cases: Cases,
    inputs: Sequence[str],
    results: Mapping[str, Range],
) -> CarefulReading:
    """Return the median and 95th-percentile error of each result, and which cases could not be read, and why.

    A simulated reader, whose pencil slips a little, works the `cases` from their `inputs`. `results` holds each
    result's range, `inks` what is drawn in each stage, and `formulas` each stage's formula.
    """
    hand = CarefulHand(cases, inputs, np.random.default_rng(_SEED))
    follow_directions(directions, inks, formulas, hand)
    precisions, unread = {}, np.zeros(hand.count, bool)
    for name, (low, high) in results.items():
        errors = np.abs(hand.value_of(name) - cases[name])
        percents = 100 * errors / (np.abs(cases[name]) if low * high > 0 else high - low)
        is_read = np.isfinite(errors)
        unread |= ~is_read
        if is_read.any():
            figures = (np.percentile(measure[is_read], _PERCENTILES).tolist() for measure in (percents, errors))
            (typical_percent, worst_percent), (typical_error, worst_error) = figures
            precisions[name] = Precision(typical_percent, worst_percent, typical_error, worst_error, percents)
    return CarefulReading(cases, precisions, unread, hand.obstacles)
