"""What to tell a user whose nomogram is not true enough: which narrower range would do, found by trying."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from abaque.anamorphosis.inputs import inputs_first
from abaque.anamorphosis.scales.axis import Axis
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.formula.numerals import brief_number, plain_number, round_outwards, round_up
from abaque.kinds.alignment.geometry.fit_error import ruler_error
from abaque.kinds.alignment.geometry.nomogram import Room
from abaque.kinds.alignment.geometry.shapes import find_nomogram
from abaque.spec.chart_spec import ChartSpec

_End = tuple[str, bool]  # an input, and whether the upper part of its range is kept
_SHARES = (0.55, 0.3)  # of a range that is kept: first of each end of each, then of the end that helped most
_WORTH_ADVISING = 0.7  # of the error; a narrower range that leaves more is not worth its loss
_LEAST_STATED = 0.01  # mm; a smaller error is stated as this, as no print is truer
_LETTERING_WIDTH = 10  # mm to each side of a stem, in place of lettering that is not measured here


def tolerance_error_with_advice(spec: ChartSpec, error: float, tolerance: float, size: Array) -> ChartError:
    """Return the error for a nomogram that is off by `error` mm, past the `tolerance`, in a frame of this size.

    It names a narrower range, if one was found that helps enough.
    """
    ends = [
        (name, upper)
        for name in spec.relation.independent_names(spec.names_with_given_range)
        for upper in (False, True)
    ]
    best = min(_try_narrower_ranges(spec, size, ends, _SHARES[0]), default=None)
    if best and best[0] > tolerance:
        best = min([best, *_try_narrower_ranges(spec, size, [best[2]], _SHARES[1])])
    advice = ""
    if best and best[0] < _WORTH_ADVISING * error:
        advice = f"narrow {best[1]} (about {brief_number(max(best[0], _LEAST_STATED), 1)} mm), "
    reached = plain_number(round_up(error, 2))
    return ChartError(
        f"the best nomogram found is off by up to {reached} mm, past the tolerance of {brief_number(tolerance)} mm; "
        f"{advice}draw it as a grid, which is exact, or accept it with --tolerance {reached}"
    )


def _try_narrower_ranges(
    spec: ChartSpec, size: Array, ends: Sequence[_End], share: float
) -> Iterator[tuple[float, str, _End]]:
    """Yield (the nomogram's error in mm, words such as "x to 1..5", the end) for each of the `ends` tried.

    An end is (input, whether its upper part is kept). Only the fraction `share` of that input's scale is kept.
    """
    for name, upper in ends:
        axis = Axis.plain(name, spec.relation.ranges[name])
        kept = axis.value((1 - share, 1) if upper else (0, share))
        low, high = np.clip(round_outwards(*kept), axis.low, axis.high).tolist()
        narrower = replace(spec, relation=replace(spec.relation, ranges={**spec.relation.ranges, name: (low, high)}))
        with suppress(ChartError), np.errstate(all="ignore"):
            if geometry := find_nomogram(narrower, inputs_first(spec), ()):
                nomogram = geometry.arrange(Room(size[0], size[1], {}, _LETTERING_WIDTH, size[1] / 2))
                yield (
                    ruler_error(narrower, nomogram, size),
                    f"{name} to {brief_number(low)}..{brief_number(high)}",
                    (name, upper),
                )
