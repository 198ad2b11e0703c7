"""What to tell a user whose nomogram is not true enough: which narrower range would do, found by trying."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from abaque.anamorphosis.alignment import alignment
from abaque.anamorphosis.axis import Axis
from abaque.anamorphosis.chain import chains
from abaque.anamorphosis.error import ruler_error
from abaque.anamorphosis.nomogram import Room
from abaque.anamorphosis.warp import folds_once_at_most
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.formula.numerals import brief, plain, round_outwards, rounded_up
from abaque.kinds.interface import Request
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.edit import edited


def too_rough(spec: ChartSpec, error: float, tolerance: float, size: Array) -> ChartError:
    best = min(_trials(spec, size, 0.55), default=None)
    best = best if best and best[0] <= tolerance else min(_trials(spec, size, 0.3), default=best)
    advice = f"narrow {best[1]} (about {brief(max(best[0], 0.01), 1)} mm), " if best and best[0] < 0.7 * error else ""
    reached = plain(rounded_up(error, 2))
    return ChartError(
        f"the best nomogram found is off by up to {reached} mm, past the tolerance of {brief(tolerance)} mm; "
        f"{advice}draw it as a grid, which is exact, or accept it with --tolerance {reached}"
    )


def _trials(spec: ChartSpec, size: Array, share: float) -> Iterator[tuple[float, str]]:
    for name in spec.relation.independent(spec.ranged):
        axis = Axis.plain(name, spec.relation.ranges[name])
        for part in ((0, share), (1 - share, 1)):
            low, high = np.clip(round_outwards(*axis.value(part)), axis.low, axis.high).tolist()
            with suppress(ChartError), np.errstate(all="ignore"):
                narrower = edited(spec, {}, {name: (low, high)})
                request = Request.of(narrower)
                moves = chains(narrower.relation, request.names, folds_once_at_most)
                if request.inputs > 1 and (geometry := alignment(narrower, request.names, moves)):
                    nomogram = geometry.arranged(Room(size[0], size[1], {}, 10, size[1] / 2))
                    yield ruler_error(narrower, nomogram, size), f"{name} to {brief(low)}..{brief(high)}"
