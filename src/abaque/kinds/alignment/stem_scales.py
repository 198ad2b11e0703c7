"""What stands along a stem: its main graduation, and beside it other units, sizes, names and shifted scales."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from abaque.anamorphosis.inputs import is_sought
from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.formula.expression import Array
from abaque.formula.numerals import to_decimal
from abaque.layout.bands import Zone, zones_within
from abaque.layout.body import side_id_prefix, side_track
from abaque.layout.context import LayoutContext
from abaque.layout.scales.graduation import Tick
from abaque.layout.scales.label_scheme import LabelScheme
from abaque.layout.scales.track import Track
from abaque.layout.text.block import Block, stack_blocks
from abaque.layout.text.lettering import set_line, set_paragraph
from abaque.layout.text.phrase import Phrase, phrase, plain_text

NAME_LEADER = 4.5  # mm from the stem to a value's name
_BETWEEN_STEMS = 2.0  # mm from one scale's lettering to the line of the next
_NAME_WIDTH = 24  # mm on A4, at which a name wraps
# Of a stem: "folded" where its scale comes back along it, and "taken" where another variable stands there.
InnerSide = Literal["free", "folded", "taken"]
NAME_GAP = 0.6  # mm from the end of a leader to its name, so that they do not touch
_TITLE_WIDTHS = (26, 17)  # mm on A4 at which a heading's words wrap; the narrower is for crowded stems
HEADING_LEADING = 0.6  # mm between a heading's words and its symbol
_REMARK_DEPTH = 3.2  # mm on A4, for one line of small type along the stem
_MOST_HALF_HEADING, _BESIDE_HEADING = 9, 1.5  # mm; a wider heading can shift aside, and needs no more room
_INNER_HEADING = 0.7  # of half a heading, kept on the inner side, as the heading can shift outwards
_HEIGHT_STEP = 40  # mm; the widest number hardly depends on a stem's length, so like stems share one trial graduation
_AIR = 1  # mm beyond all lettering, on each side


@dataclass(frozen=True)
class StemScale:
    """One graduation on one side of a stem."""

    variable: str
    id_prefix: str  # the prefix of its ticks' ids
    scheme: LabelScheme
    side: SideScale | None = None
    shows: Literal["numbers", "names", "bands"] = "numbers"
    headed: bool = True
    number: int = 0  # in the directions, where its variable has several stems
    choice: Phrase = ()  # the name of the choice for which alone it holds

    def track(self, host: Track) -> Track:
        """Return the mapping from this scale's values to points, given `host`, the one for the stem's own variable.

        They differ if this scale shows another unit or variable.
        """
        return side_track(self.side, host) if self.side else host

    def ticks(self, context: LayoutContext, host: Track, sketch: bool = False) -> list[Tick]:
        """Return this scale's ticks, or an empty list if it shows names or bands instead of numbers.

        `host` maps the values of the stem's variable to points. A `sketch` has only the labelled ticks.
        """
        if self.shows != "numbers":
            return []
        return context.graduator.ticks(self.track(host), self.scheme, ends=self.side is None, sketch=sketch)

    def name_blocks(self, context: LayoutContext, host: Track) -> list[tuple[Tick, Block]]:
        """Return (tick, typeset name) for each choice, or each named value, within this scale's range."""
        track, page, formatter = self.track(host), context.page, context.formatter
        width = _NAME_WIDTH * page.zoom
        if self.scheme.choices:
            ticks = context.graduator.ticks(track, self.scheme)
            return [(tick, set_paragraph(tick.label, page.label_size, width)) for tick in ticks]
        named = [n for n in context.spec.variables[self.variable].named if track.low <= n.value <= track.high]
        return [
            (Tick(to_decimal(n.value), 0), set_paragraph(formatter.text(n.name), page.note_size, width, "note"))
            for n in named
        ]

    def zone_blocks(self, context: LayoutContext, host: Track) -> list[tuple[Zone, Block]]:
        """Return (band, typeset name) for each band within this scale's range."""
        track = self.track(host)
        found = zones_within(context, self.variable, (track.low, track.high))
        return [(zone, zone.name_blocks(context, _NAME_WIDTH * context.page.zoom)[0]) for zone in found]

    def headings(self, context: LayoutContext, align: float) -> list[Block]:
        """Return alternative titles for the top of this scale, the fullest first; an empty list if it takes no title.

        `align` runs from 0, flush left, to 1, flush right.
        """
        if not self.headed:
            return []
        formatter, page = context.formatter, context.page
        symbol = formatter.caption(self.variable, self.side.unit if self.side else None, named=False)
        name = formatter.text(context.spec.variables[self.variable].name) if not self.side or self.side.main else ""
        if name == plain_text(formatter.symbol(self.variable)):  # as a column's name is, which is its symbol too
            name = ""
        short = set_line(phrase(symbol, f" [{self.number}]" if self.number else ""), page.caption_size)
        name_or_choice = self.choice or phrase(name)
        if not self.choice and not name:
            return [short]
        titles = [
            set_paragraph(name_or_choice, page.label_size, width * page.zoom, align=align) for width in _TITLE_WIDTHS
        ]
        with_words = [stack_blocks([title, short], HEADING_LEADING, align) for title in titles]
        return with_words if self.choice else [*with_words, short]

    def remark(self, context: LayoutContext) -> Phrase:
        """Return the caption along the stem that says for which value of a constant this scale holds.

        It is empty unless the variable has copies of its scale, shifted for different values of that constant.
        """
        if self.side:
            return context.side_caption(self.side) if self.side.shift else ()
        shifted = self.headed and any(c.shifts == self.variable for c in context.spec.file.constants.values())
        return context.main_caption(self.variable) if shifted else ()

    def depth(self, context: LayoutContext, host: Track) -> float:
        """Return how far in mm its lettering reaches from an upright stem."""
        if self.shows != "numbers":
            blocks = self.name_blocks(context, host) if self.shows == "names" else self.zone_blocks(context, host)
            return NAME_LEADER + NAME_GAP + max((block.width for _, block in blocks), default=0)
        return context.graduator.depth(self.ticks(context, host, sketch=True), horizontal=False)


@dataclass(frozen=True)
class PlacedScale:
    """A scale with its place beside a stem."""

    stem_scale: StemScale
    facing: int  # 1 outwards, −1 inwards
    offset: float  # mm outwards from the true stem
    depth: float  # mm that its lettering takes


def stem_scales_of(context: LayoutContext, variable: str, sides: Sequence[SideScale]) -> list[StemScale]:
    """Return all the scales that stand along this variable's stem, the main one first."""
    spec, scheme = context.spec, LabelScheme.for_variable(context.formatter, variable)
    declared = spec.variables[variable]
    hosted = [(number, side) for number, side in enumerate(sides) if side.host == variable]
    beside = [
        StemScale(s.variable, side_id_prefix(s, n), context.side_scheme(s), s, headed=not s.shift) for n, s in hosted
    ]
    stem_scales = [StemScale(variable, f"tick-{variable}", scheme, shows="names" if scheme.choices else "numbers")]
    if declared.values and is_sought(spec, variable):  # an answer falls between them
        stem_scales.append(StemScale(variable, f"fine-{variable}", replace(scheme, listed=()), headed=False))
    stem_scales += [stem_scale for stem_scale in beside if stem_scale.headed]
    if declared.named and not declared.choices:
        stem_scales.append(StemScale(variable, f"named-{variable}", scheme, shows="names", headed=False))
    for name, side in [(variable, None), *((side.variable, side) for _, side in hosted if side.main)]:
        if spec.variables[name].bands:
            stem_scales.append(StemScale(name, f"bands-{name}", LabelScheme(), side, "bands", headed=False))
    return stem_scales + [stem_scale for stem_scale in beside if not stem_scale.headed]


def lay_out_stem_scales(
    context: LayoutContext, variable: str, sides: Sequence[SideScale], height: float, inner_side: InnerSide
) -> list[PlacedScale]:
    """Return the scales of this variable's stem, each with its side and its distance, for a stem `height` mm long."""
    stem_scales = stem_scales_of(context, variable, sides)
    axis = Axis.plain(variable, context.spec.relation.ranges[variable])
    length = _HEIGHT_STEP * math.ceil(height / _HEIGHT_STEP)

    def locate(values: Array) -> Array:
        return np.stack([np.zeros(np.shape(values)), length * axis.position(values)], axis=-1)

    nominal = Track(axis.low, axis.high, locate)
    two_sided = len(stem_scales) > 1 and inner_side == "free"
    placed, reached = [], 0.0
    for number, stem_scale in enumerate(stem_scales):
        depth = stem_scale.depth(context, nominal)
        if stem_scale.remark(context):
            depth += _REMARK_DEPTH * context.page.zoom
        offset = reached + _BETWEEN_STEMS if reached else 0.0
        if two_sided and number == 0:
            placed.append(PlacedScale(stem_scale, -1, 0, depth))
            continue
        widths = [block.width for block in stem_scale.headings(context, 0)[-2:]]
        if len(stem_scales) > 1:  # then its heading cannot be centred, and reaches out as far as it is wide
            depth = max([depth, *widths])
        placed.append(PlacedScale(stem_scale, 1, offset, depth))
        reached = offset + placed[-1].depth
    return placed


def lettering_reach(context: LayoutContext, stem_scales: Sequence[PlacedScale], folded: bool) -> tuple[float, float]:
    """Return how far in mm a stem's numbers and title reach sideways: (away from the chart's middle, towards it).

    `folded` says that its main scale doubles back, and so has numbers on both sides.
    """
    heading = min(
        _MOST_HALF_HEADING * context.page.zoom,
        stem_scales[0].stem_scale.headings(context, 0)[-1].width / 2 + _BESIDE_HEADING,
    )
    outwards = max(placed.offset + placed.depth for placed in stem_scales if placed.facing > 0)
    inwards = stem_scales[0].depth if folded or stem_scales[0].facing < 0 else 0
    return max(outwards, heading) + _AIR, max(inwards, _INNER_HEADING * heading) + _AIR
