"""A nomogram that has been arranged for its page."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from abaque.anamorphosis.inputs import inputs_of
from abaque.anamorphosis.ranking.estimate import ErrorStep
from abaque.anamorphosis.ranking.false_readings import find_false_reading, keeps_signs
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.formula.sampling import Cases, sample_range
from abaque.kinds.alignment.directions import nomogram_directions
from abaque.kinds.alignment.geometry.error_steps import nomogram_steps
from abaque.kinds.alignment.geometry.misses import nomogram_misses
from abaque.kinds.alignment.geometry.nomogram import Branch, Nomogram, StemLadder
from abaque.kinds.alignment.miniature import has_detached_scale, small_nomogram
from abaque.kinds.alignment.plan import NomogramPlan
from abaque.kinds.alignment.tolerance_advice import tolerance_error_with_advice
from abaque.kinds.directions import with_tied_results
from abaque.kinds.drag_tables import SHARES, drag_tables, to_base64
from abaque.kinds.interface import Design, Plan
from abaque.layout.body import ChartBody
from abaque.layout.context import LayoutContext
from abaque.layout.paper.polyline import arc_lengths
from abaque.layout.paper.scene import Box
from abaque.layout.paper.style import Style
from abaque.layout.scales.track import Track
from abaque.layout.text.block import Block
from abaque.layout.text.phrase import Phrase
from abaque.reader.directions import Direction
from abaque.spec.chart_spec import ChartSpec

_JUNCTION_COST = 0.25  # a grid that leans on a pivot crowds the scales into one side of the page
_LADDER_COST = 0.12  # the ruler must be put down for it, and its lines may be steep
_LENGTH_POINTS = 9  # along a branch; its length is needed only roughly


class NomogramDesign(Design):
    """The design of an alignment nomogram."""

    kind = "alignment"
    drag_hint = "drag ruler"

    def __init__(self, nomogram: Nomogram) -> None:
        self.nomogram, self.method, self.exact = nomogram, nomogram.method, nomogram.exact
        self.sides = nomogram.sides
        self.moves = len(nomogram.moves) + len(nomogram.ladders) + bool(nomogram.junction) + bool(nomogram.choice_stems)
        self.awkwardness = (_JUNCTION_COST if nomogram.junction else 0) + _LADDER_COST * len(nomogram.ladders)

    @cached_property
    def shortest_share(self) -> float:  # type: ignore[override]
        """The length of its shortest scale in the unit square."""

        def share(branch: Branch) -> float:
            return float(arc_lengths(branch.locate(sample_range(branch.low, branch.high, _LENGTH_POINTS)))[-1])

        return min(sum(map(share, stem.branches)) for stem in self.nomogram.stems if not stem.is_pivot)

    def plan(self, context: LayoutContext, area: Box) -> Plan:
        """Return the nomogram's layout in this area: its frame and scales in mm, ready to be scored or drawn."""
        return NomogramPlan(self.nomogram, context, area)

    def directions(self, spec: ChartSpec) -> Sequence[Direction]:
        """Return the instructions for reading the nomogram, in order.

        There is one for each move, then one for any result whose scale stands beside another's.
        """
        return with_tied_results(nomogram_directions(self.nomogram, inputs_of(spec)), self.sides)

    def remarks(self, context: LayoutContext) -> Sequence[Phrase]:
        """Return a list with the sentence on how to read scales that stand apart from their stems; empty
        if none does.
        """
        return [context.formatter.fill_in("read detached")] if has_detached_scale(context, self.nomogram) else []

    def miniature(self, context: LayoutContext) -> Block:
        """Return a small picture of the stems with a ruler line for each move."""
        return small_nomogram(context, self.nomogram)

    def find_false_reading(self, spec: ChartSpec) -> str | None:
        """Return words that cite a case which the ruler gives and the formula does not, or None."""
        if (
            self.nomogram.shape in ("conversion", "level")
            or self.nomogram.choice_stems
            or keeps_signs(spec, self.method)
        ):
            return None
        return find_false_reading(spec, nomogram_misses(self.nomogram), self.exact)

    def error_steps(self, spec: ChartSpec, cases: Cases) -> list[ErrorStep]:
        """Return one record for each move, of how a slip of the ruler changes the values in these cases."""
        return list(nomogram_steps(self.nomogram, spec.relation, cases))

    def tolerance_error(self, spec: ChartSpec, error: float, tolerance: float, size: Array) -> ChartError:
        """Return the error for a nomogram that is off by `error` mm, with a narrower range that would help."""
        return tolerance_error_with_advice(spec, error, tolerance, size)

    def drag_tables(self, spec: ChartSpec, figure: ChartBody, style: Style) -> dict[str, Any]:
        """Return the JSON data with which the HTML page lets a user drag the ruler.

        It holds points along each stem, the stems that each move joins, and any small grid attached to the nomogram.
        """
        nomogram, stems = self.nomogram, list(self._stem_tables(figure.frames[0]))
        junction = [(nomogram.junction, figure.frames[1])] if nomogram.junction else []
        leftmost = int(np.argmin([stem["x"] for stem in stems]))
        tables = drag_tables(spec, junction, nomogram.sides, stems, {id(panel.y): leftmost for panel, _ in junction})
        return tables | {
            "moves": [list(move) for move in nomogram.moves],
            "ladders": [_ladder_table(ladder) for ladder in nomogram.ladders],
            "level": nomogram.shape in ("conversion", "level"),
        }

    def _stem_tables(self, frame: Box) -> Iterator[dict[str, Any]]:
        """Yield for each stem a dict of its name, its mean x, and its values with their x and y in mm, in base64.

        They are taken at even distances, separately for each piece along which the values only rise or only fall.
        """
        for stem in self.nomogram.stems:
            branches = []
            for branch in stem.branches:
                values, points = Track(branch.low, branch.high, branch.locate).in_frame(frame).samples
                arc = arc_lengths(points)
                even = np.interp(SHARES[::2] * arc[-1], arc, values)
                # From the bottom up, as the axis of a grid that leans on it runs.
                rising = even if points[-1, 1] >= points[0, 1] else even[::-1]
                x, y = frame.to_paper(branch.locate(rising)).T
                branches.append({"values": to_base64(rising), "x": to_base64(x), "y": to_base64(y)})
            yield {"name": stem.variable, "branches": branches, "x": float(points[:, 0].mean())}


def _ladder_table(ladder: StemLadder) -> dict[str, Any]:
    """Return a ladder for the page to drag: the indices of its two stems, and the values that its lines join."""
    values = {"from": to_base64(ladder.rungs.start_values), "to": to_base64(ladder.rungs.end_values)}
    return {"start": ladder.start, "end": ladder.end, **values}
