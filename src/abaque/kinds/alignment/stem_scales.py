"""What stands along a stem: its own graduation, and beside it other units, sizes, names and shifted scales."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from abaque.anamorphosis.inputs import is_sought
from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.formula.expression import Array
from abaque.formula.numerals import exact
from abaque.layout.bands import Zone, zones
from abaque.layout.body import side_stem, side_track
from abaque.layout.context import LayoutContext
from abaque.layout.scales.graduation import Tick
from abaque.layout.scales.label_scheme import LabelScheme
from abaque.layout.scales.track import Track
from abaque.layout.text.block import Block, stacked
from abaque.layout.text.lettering import set_line, set_paragraph
from abaque.layout.text.phrase import Phrase, phrase, unstyled

NAME_LEADER = 4.5  # mm from the stem to a value's name
_BETWEEN_STEMS = 2.0
_NAME_WIDTH = 24
# Of a stem: "folded" where its scale comes back along it, and "taken" where another variable stands there.
InnerSide = Literal["free", "folded", "taken"]


@dataclass(frozen=True)
class StemScale:
    """One graduation on one side of a stem."""

    variable: str
    id: str  # the stem of its ticks' ids
    scheme: LabelScheme
    side: SideScale | None = None
    shows: Literal["numbers", "names", "bands"] = "numbers"
    headed: bool = True
    number: int = 0  # in the directions, where its variable has several stems

    def track(self, host: Track) -> Track:
        return side_track(self.side, host) if self.side else host

    def ticks(self, context: LayoutContext, host: Track, sketch: bool = False) -> list[Tick]:
        if self.shows != "numbers":
            return []
        return context.graduator.ticks(self.track(host), self.scheme, ends=self.side is None, sketch=sketch)

    def name_blocks(self, context: LayoutContext, host: Track) -> list[tuple[Tick, Block]]:
        track, page, formatter = self.track(host), context.page, context.formatter
        width = _NAME_WIDTH * page.zoom
        if self.scheme.choices:
            ticks = context.graduator.ticks(track, self.scheme)
            return [(tick, set_paragraph(tick.label, page.label_size, width)) for tick in ticks]
        named = [n for n in context.spec.variables[self.variable].named if track.low <= n.value <= track.high]
        return [
            (Tick(exact(n.value), 0), set_paragraph(formatter.text(n.name), page.note_size, width, "note"))
            for n in named
        ]

    def zone_blocks(self, context: LayoutContext, host: Track) -> list[tuple[Zone, Block]]:
        track = self.track(host)
        found = zones(context, self.variable, (track.low, track.high))
        return [(zone, zone.names(context, _NAME_WIDTH * context.page.zoom)[0]) for zone in found]

    def headings(self, context: LayoutContext, align: float) -> list[Block]:
        """For the end of the stem, the fullest first."""
        if not self.headed:
            return []
        formatter, page = context.formatter, context.page
        symbol = formatter.caption(self.variable, self.side.unit if self.side else None, named=False)
        name = formatter.text(context.spec.variables[self.variable].name) if not self.side or self.side.main else ""
        name = (
            "" if name == unstyled(formatter.symbol(self.variable)) else name
        )  # as a column's, which is its symbol too
        short = set_line(phrase(symbol, f" [{self.number}]" if self.number else ""), page.caption_size)
        titles = [set_paragraph(name, page.label_size, width * page.zoom, align=align) for width in (26, 17) if name]
        return [*(stacked([title, short], 0.6, align) for title in titles), short]

    def remark(self, context: LayoutContext) -> Phrase:
        """What is too long for a heading, and runs along the stem."""
        if self.side:
            return context.side_caption(self.side) if self.side.shift else ()
        shifted = self.headed and any(c.shifts == self.variable for c in context.spec.file.constants.values())
        return context.main_caption(self.variable) if shifted else ()

    def depth(self, context: LayoutContext, host: Track) -> float:
        """How far its lettering reaches from an upright stem."""
        if self.shows != "numbers":
            blocks = self.name_blocks(context, host) if self.shows == "names" else self.zone_blocks(context, host)
            return NAME_LEADER + 0.6 + max((block.width for _, block in blocks), default=0)
        return context.graduator.depth(self.ticks(context, host, sketch=True), horizontal=False)


@dataclass(frozen=True)
class Placed:
    face: StemScale
    facing: int  # 1 outwards, −1 inwards
    offset: float  # outwards from the true stem
    depth: float


def faces_of(context: LayoutContext, variable: str, sides: Sequence[SideScale]) -> list[StemScale]:
    spec, scheme = context.spec, LabelScheme.of(context.formatter, variable)
    declared = spec.variables[variable]
    hosted = [(number, side) for number, side in enumerate(sides) if side.host == variable]
    own = [StemScale(s.variable, side_stem(s, n), context.side_scheme(s), s, headed=not s.shift) for n, s in hosted]
    faces = [StemScale(variable, f"tick-{variable}", scheme, shows="names" if scheme.choices else "numbers")]
    if declared.values and is_sought(spec, variable):  # an answer falls between them
        faces.append(StemScale(variable, f"fine-{variable}", replace(scheme, listed=()), headed=False))
    faces += [face for face in own if face.headed]
    if declared.named and not declared.choices:
        faces.append(StemScale(variable, f"named-{variable}", scheme, shows="names", headed=False))
    for name, side in [(variable, None), *((side.variable, side) for _, side in hosted if side.main)]:
        if spec.variables[name].bands:
            faces.append(StemScale(name, f"bands-{name}", LabelScheme(), side, "bands", headed=False))
    return faces + [face for face in own if not face.headed]


def dress(
    context: LayoutContext, variable: str, sides: Sequence[SideScale], height: float, inner_side: InnerSide
) -> list[Placed]:
    faces = faces_of(context, variable, sides)
    axis = Axis.plain(variable, context.spec.relation.ranges[variable])

    def locate(values: Array) -> Array:
        return np.stack([np.zeros(np.shape(values)), height * axis.position(values)], axis=-1)

    nominal = Track(axis.low, axis.high, locate)
    two_sided = len(faces) > 1 and inner_side == "free"
    placed, reach = [], 0.0
    for number, face in enumerate(faces):
        depth = face.depth(context, nominal) + 3.2 * context.page.zoom * bool(face.remark(context))
        offset = reach + _BETWEEN_STEMS if reach else 0.0
        if two_sided and number == 0:
            placed.append(Placed(face, -1, 0, depth))
            continue
        widths = [block.width for block in face.headings(context, 0)[-2:]]
        # Beside another face, its heading cannot be centred, and reaches out as far as it is wide.
        placed.append(Placed(face, 1, offset, max([depth, *(widths if len(faces) > 1 else ())])))
        reach = offset + placed[-1].depth
    return placed


def reach(context: LayoutContext, faces: Sequence[Placed], folded: bool) -> tuple[float, float]:
    """Outwards and inwards, with half a heading at least."""
    heading = min(9 * context.page.zoom, faces[0].face.headings(context, 0)[-1].width / 2 + 1.5)
    outwards = max(p.offset + p.depth for p in faces if p.facing > 0)
    inwards = faces[0].depth if folded or faces[0].facing < 0 else 0
    return max(outwards, heading) + 1, max(inwards, 0.7 * heading) + 1
