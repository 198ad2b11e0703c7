"""At which end of its range each strip has its reference line.

Between two strips, the height of the way is the result that the inputs so far would give with all later ones at their
references. A later strip then magnifies or shrinks each earlier slip, by how much its guides spread.
"""

from collections.abc import Sequence

import numpy as np

from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.tree.axes import with_others_at
from abaque.anamorphosis.tree.carriers import Carrier, Measure
from abaque.anamorphosis.tree.entries import Entry, settings_of
from abaque.anamorphosis.tree.search import FormulaTree
from abaque.formula.expression import Array

_CASES = 300  # by which a choice of ends is judged
_NUDGE = 1e-3  # of an entry's range
_WORST = 0.9  # the quantile of the cases whose error counts
_LARGEST_GAIN = 100  # stands for a case that is lost on the way
_BACKWARDS_COST = 0.06  # as a logarithm: an axis that falls to the right must read 6 % better
_PASSES = 2  # over the strips; the best end of one depends on those of the others


def heights(tree: FormulaTree, strips: Sequence[Carrier]) -> list[Measure]:
    """Return the result that the way's height stands for: before the first strip, and after each.

    Each strip has its reference at its left end.
    """
    references: dict[Entry, Array] = {}
    measures = [with_others_at(tree, {})]
    for strip in reversed(strips):
        references |= {entry: values[0] for entry, values in strip.settings.items()}
        measures.append(with_others_at(tree, dict(references)))
    return measures[::-1]


def with_best_ends(tree: FormulaTree, axis: Axis, strips: Sequence[Carrier], fixed: Sequence[bool]) -> list[Carrier]:
    """Return the strips, each turned end for end if the result on `axis` then reads better and it is not `fixed`."""
    best = list(strips)
    least = _cost(tree, axis, best)
    for _ in range(_PASSES):
        before = least
        for index in reversed(range(len(best))):
            if not fixed[index]:
                trial = [*best[:index], best[index].flipped(), *best[index + 1 :]]
                if (cost := _cost(tree, axis, trial)) < least:
                    best, least = trial, cost
        if least == before:
            break
    return best


def _cost(tree: FormulaTree, axis: Axis, strips: Sequence[Carrier]) -> float:
    """Return the logarithm of the error that equal slips between the strips cause in a bad case, with any penalty."""
    cases = settings_of(tree.root.entries, {name: values[:_CASES] for name, values in tree.cases.items()})
    way = tree.root.way
    measures = heights(tree, strips)
    levels = [
        axis.position(measure({entry: cases[entry] for entry in joint.entries}))
        for joint, measure in zip(way, measures, strict=True)
    ]
    variance = np.ones(len(levels[0]))
    for joint, measure, level in zip(way[:-1], measures, levels, strict=False):
        nudged = {entry: _nudge(entry, cases[entry]) for entry in joint.entries}
        here = axis.position(measure(nudged)) - level
        at_end = axis.position(tree.function(cases | nudged)) - levels[-1]
        gain = np.where((at_end == 0) & np.isfinite(here), 1, np.abs(at_end / here))
        variance += np.fmin(gain, _LARGEST_GAIN) ** 2
    placed = np.concatenate([[0, 1], *levels])
    span = np.ptp(placed[np.isfinite(placed)])
    backwards = sum(strip.axis.reverse and not strip.axis.is_pivot for strip in strips)
    return round(float(np.log(span * np.sqrt(np.quantile(variance, _WORST)))) + _BACKWARDS_COST * backwards, 4)


def _nudge(entry: Entry, values: Array) -> Array:
    """Return the values moved a little towards the middle of the entry's range. Choices stay as they are."""
    if entry.choices:
        return values
    shares = entry.axis.position(values)
    return entry.axis.value(shares + np.where(shares < 0.5, _NUDGE, -_NUDGE))
