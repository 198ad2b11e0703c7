"""The alignment nomogram as a kind of chart."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from abaque.anamorphosis.alignment import alignment, no_nomogram
from abaque.anamorphosis.chain import chains
from abaque.anamorphosis.conversion import conversion_scales
from abaque.anamorphosis.error import ruler_error
from abaque.anamorphosis.inputs import inseparable, refuse_product_at_zero
from abaque.anamorphosis.nomogram import Nomogram
from abaque.anamorphosis.warp import folds_once_at_most
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.kinds.alignment.compose import NomogramPlan, arranged
from abaque.kinds.alignment.key import nomogram_key
from abaque.kinds.alignment.narrowing import too_rough
from abaque.kinds.drag_tables import SHARES, drag_tables, packed
from abaque.kinds.interface import Design, Proposal, Request
from abaque.layout.body import Figure
from abaque.layout.paper.polyline import arc_lengths
from abaque.layout.paper.scene import Box
from abaque.layout.paper.style import Style
from abaque.layout.scales.track import Track
from abaque.layout.setting import Setting
from abaque.layout.text.block import Block
from abaque.layout.text.phrase import Phrase
from abaque.spec.chart_spec import ChartSpec


def propose(request: Request) -> Proposal | None:
    """Unasked, it leaves two inputs to the grid, which is always exact. An example would be a rival ruler line."""
    spec, names = request.spec, request.names
    if request.inputs == 1:
        scales = _conversion(request)
        return Proposal(lambda setting, area: NomogramDesign(scales), keeps_examples=False) if scales else None
    if request.inputs == 2 and not request.by_name:
        return None
    found = alignment(spec, names, chains(spec.relation, names, folds_once_at_most))
    if found:
        return Proposal(lambda setting, area: NomogramDesign(arranged(found, setting, area)), keeps_examples=False)
    if not request.by_name:
        return None
    if request.inputs == 2:
        raise no_nomogram(spec, names, "their scales would fold back or run through infinity")
    refuse_product_at_zero(spec, names)
    raise inseparable(names, request.inputs - 2, "draw it as a grid" if request.inputs == 3 else "")


def _conversion(request: Request) -> Nomogram | None:
    """Unasked, only where no scale turns back: curves show that better."""
    if request.by_name:
        return conversion_scales(request.spec, request.names)
    if not request.spec.relation.single_valued(request.names[0]):
        return None
    scales = conversion_scales(request.spec, request.names)
    return scales if all(len(stem.branches) == 1 for stem in scales.stems) else None


class NomogramDesign(Design):
    drag_hint = "drag ruler"

    def __init__(self, nomogram: Nomogram) -> None:
        self.nomogram, self.method, self.exact = nomogram, nomogram.method, nomogram.exact
        # Other exact scales can still go wrong in floating point, near a pole or a zero.
        self.error_is_nil = nomogram.exact and nomogram.shape == "parallel"

    def plan(self, setting: Setting, area: Box) -> NomogramPlan:
        return NomogramPlan(self.nomogram, setting, area)

    def key(self, setting: Setting) -> tuple[Phrase, Block]:
        return nomogram_key(setting, self.nomogram)

    def error(self, spec: ChartSpec, sizes: Sequence[Array]) -> float:
        return ruler_error(spec, self.nomogram, sizes[0])

    def too_rough(self, spec: ChartSpec, error: float, tolerance: float, size: Array) -> ChartError:
        return too_rough(spec, error, tolerance, size)

    def drag_tables(self, spec: ChartSpec, figure: Figure, style: Style) -> dict[str, Any]:
        nomogram, stems = self.nomogram, list(self._stem_tables(figure.frames[0]))
        junction = [(nomogram.junction, figure.frames[1])] if nomogram.junction else []
        leftmost = int(np.argmin([stem["x"] for stem in stems]))
        tables = drag_tables(spec, junction, nomogram.sides, stems, {id(panel.y): leftmost for panel, _ in junction})
        return tables | {
            "moves": [list(move) for move in nomogram.moves],
            "level": nomogram.shape in ("conversion", "level"),
        }

    def _stem_tables(self, frame: Box) -> Iterator[dict[str, Any]]:
        for stem in self.nomogram.stems:
            branches = []
            for branch in stem.branches:
                values, points = Track(branch.low, branch.high, branch.locate).on(frame).samples
                arc = arc_lengths(points)
                even = np.interp(SHARES[::2] * arc[-1], arc, values)
                # From the bottom up, as the axis of a grid that leans on it runs.
                rising = even if points[-1, 1] >= points[0, 1] else even[::-1]
                x, y = frame.place(branch.locate(rising)).T
                branches.append({"values": packed(rising), "x": packed(x), "y": packed(y)})
            yield {"name": stem.variable, "branches": branches, "x": float(points[:, 0].mean())}
