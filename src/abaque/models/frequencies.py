"""Where a predictor's cases lie, counted in bins that are even along its row."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from abaque.formula.expression import Array
from abaque.formula.sampling import Range

_MOST_DECIMALS = 3  # of data that lie on a lattice, as measurements to one decimal do
_MOST_LATTICE = 5000  # values; a finer lattice is as good as none
_TRIALS = 513  # values over a range that has no lattice, beside the data's own
_MOST_BINS = 500  # that a chart file allows
_DIGITS = 6  # of a bin's middle
_EDGE_DIGITS = 9  # of its borders, which lie between the data's last digits


def possible_values(data: Array, bounds: Range) -> Array:
    """Return rising values that take in the data: at their common step, such as 0.1, if those are not too many."""
    for decimals in range(_MOST_DECIMALS + 1):
        scaled = data * 10**decimals
        if np.allclose(scaled, scaled.round(), rtol=0, atol=1e-6) and np.ptp(scaled) <= _MOST_LATTICE:
            step = int(np.gcd.reduce((scaled - scaled.min()).round().astype(int))) or 1
            return np.asarray(np.arange(round(scaled.min()), round(scaled.max()) + 1, step) / 10**decimals)
    return np.union1d(np.linspace(*bounds, _TRIALS), data)


def binned_frequencies(data: Array, values: Array, curve: Callable[[Array], Array], step: float) -> dict[str, Any]:
    """Return the chart file's `at`, `counts` and `spans` for the data, which are among the rising `values`.

    A bin takes in values until `curve`, the predictor's effect, has moved by `step`. So bins are even on the paper,
    and on a straight row each holds as many of the `values`. None reaches round a turn, or from a step to a slope.
    A bin of several values spans them, and half the way to its neighbours.
    """
    levels = curve(values)
    slopes = np.sign(np.diff(levels).round(12))
    starts = [0]
    for index in range(1, len(values)):
        turns = index - starts[-1] > 1 and slopes[index - 1] != slopes[index - 2]
        leaves_step = index - starts[-1] == 1 and slopes[index - 1] != 0 and 0 in slopes[index : index + 1]
        if turns or leaves_step or abs(levels[index] - levels[starts[-1]]) >= step:
            starts.append(index)
    ends = [*starts[1:], len(values)]
    borders = [(values[start - 1] + values[start]) / 2 for start in starts[1:]]
    counts = np.bincount(np.searchsorted(borders, data), minlength=len(starts))
    edges = [float(f"{edge:.{_EDGE_DIGITS}g}") for edge in (values[0], *borders, values[-1])]
    at, kept, spans = [], [], []
    for start, end, count, span in zip(starts, ends, counts.tolist(), pairwise(edges), strict=True):
        if count:
            half_way = (levels[start] + levels[end - 1]) / 2
            is_step = levels[start] == levels[end - 1]
            middle = (start + end) // 2 if is_step else start + int(np.abs(levels[start:end] - half_way).argmin())
            rounded = float(f"{values[middle]:.{_DIGITS}g}")
            at.append(rounded if values[start] <= rounded <= values[end - 1] else float(values[middle]))
            kept.append(count)
            is_left_over = end == len(values) and len(starts) > 1 and start - starts[-2] > 1
            spans.append(span if end - start > 1 or is_left_over else (at[-1], at[-1]))
    if len(at) > _MOST_BINS:
        return {"at": [], "counts": []}
    return {"at": at, "counts": kept, "spans": spans if any(low < high for low, high in spans) else []}
