"""A nomogram whose middle scale is a net of curves, in which two values fix one point."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from abaque.anamorphosis.lines.family import FamilyGeometry
from abaque.anamorphosis.ranking.estimate import ErrorStep
from abaque.anamorphosis.ranking.false_readings import find_false_reading
from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.formula.sampling import Cases
from abaque.kinds.alignment.design import NomogramDesign
from abaque.kinds.alignment.geometry.net import Net
from abaque.kinds.alignment.geometry.nomogram import Nomogram, Stem
from abaque.kinds.alignment.marks import draw_marks
from abaque.kinds.alignment.plan import NomogramPlan
from abaque.kinds.directions import with_tied_results
from abaque.kinds.grid.families import choose_lines, draw_families
from abaque.kinds.grid.isopleths import Spacing
from abaque.layout.body import ChartBody
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.text.block import Block
from abaque.layout.text.phrase import join_phrases
from abaque.reader.directions import NET_POINT, Cross, Direction, Join, Target
from abaque.spec.chart_spec import ChartSpec


class NetDesign(NomogramDesign):
    """The design of a nomogram with a net between two upright scales."""

    def __init__(self, net: Net, sides: tuple[SideScale, ...]) -> None:
        super().__init__(Nomogram(net.stems, ((0, 1),), sides, "separable", "parallel"))
        self.net, self.moves = net, 2  # the point, and then the ruler

    def plan(self, context: LayoutContext, area: Box) -> NomogramPlan:
        """Return the layout of the two scales and the net in this area, ready to be scored or drawn."""
        return _NetPlan(self, context, area)

    def directions(self, spec: ChartSpec) -> Sequence[Direction]:
        """Return the reading instructions: find the point in the net, then lay the ruler from it to the left scale."""
        one, other = (family.variable for family in self.net.families)
        lines = [Target(one), Target(other, shares=one if self.net.is_symmetric else "")]
        point, left, right = Target(NET_POINT), Target(self.net.left.variable), Target(self.net.right.variable)
        return with_tied_results(
            [Cross(known=lines, found=[point]), Join(known=[point, left], found=[right])], self.sides
        )

    def miniature(self, context: LayoutContext) -> Block:
        """Return an empty picture, as the key shows no small sketch of a net."""
        return Block()

    def find_false_reading(self, spec: ChartSpec) -> str | None:
        """Return words that cite a case which the net gives and the formula does not, or None."""
        return find_false_reading(spec, lambda case: iter([self.net.misses(case, np.ones(2))]), exact=True)

    def error_steps(self, spec: ChartSpec, cases: Cases) -> list[ErrorStep]:
        """Return two records of how a slip changes the values: in finding the point in the net, and in laying the
        ruler.
        """
        return list(self.net.error_steps(cases))


class _NetPlan(NomogramPlan):
    """A nomogram with a net, laid out in an area."""

    def __init__(self, design: NetDesign, context: LayoutContext, area: Box) -> None:
        super().__init__(design.nomogram, context, area)
        self.net = design.net

    def draw(self) -> ChartBody:
        """Draw the two scales, the marks and the net's families, and return the chart."""
        canvas, context, families = LabelCanvas.around(self.area), self.context, self.net.families
        figure = self.draw_on(canvas)
        in_net = (Stem(family.variable, (), self.net.place) for family in families)
        draw_marks(
            canvas, context, replace(self.nomogram, stems=(*self.nomogram.stems, *in_net), moves=((0, 1),)), self.frame
        )
        spacings = [Spacing(family, self.frame) for family in families]
        percent = {spacing.family.variable: spacing.reading_percent for spacing in spacings}
        if self.net.is_symmetric:
            both = join_phrases((context.formatter.symbol(family.variable) for family in families), ", ")
            context = replace(context, formatter=replace(context.formatter, symbols={families[0].variable: both}))
            spacings = spacings[:1]
        drawn: dict[str, tuple[FamilyGeometry, Box]] = {}
        draw_families(canvas, context, spacings, choose_lines(context, spacings), drawn)
        return replace(
            figure,
            items=canvas.items(context.style),
            warnings=tuple(canvas.warnings),
            reading_percent={**figure.reading_percent, **percent},
            families=drawn,
        )
