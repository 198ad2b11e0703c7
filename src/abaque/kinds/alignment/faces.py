"""What stands along a stem: its own graduation, and beside it other units, sizes, names and shifted scales."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from abaque.anamorphosis.axis import Axis
from abaque.anamorphosis.inputs import is_sought
from abaque.anamorphosis.side_scales import SideScale
from abaque.formula.expression import Array
from abaque.formula.numerals import exact
from abaque.layout.bands import Zone, zones
from abaque.layout.body import side_stem, side_track
from abaque.layout.scales.graduation import Tick
from abaque.layout.scales.marking import Marking
from abaque.layout.scales.track import Track
from abaque.layout.setting import Setting
from abaque.layout.text.block import Block, stacked
from abaque.layout.text.lettering import set_line, set_paragraph
from abaque.layout.text.phrase import Phrase, phrase, unstyled

NAME_LEADER = 4.5  # mm from the stem to a value's name
_BETWEEN_STEMS = 2.0
_NAME_WIDTH = 24
# Of a stem: "folded" where its scale comes back along it, and "taken" where another variable stands there.
InnerSide = Literal["free", "folded", "taken"]


@dataclass(frozen=True)
class Face:
    """One graduation on one side of a stem."""

    variable: str
    id: str  # the stem of its ticks' ids
    marking: Marking
    side: SideScale | None = None
    shows: Literal["numbers", "names", "bands"] = "numbers"
    headed: bool = True
    number: int = 0  # in the directions, where its variable has several stems

    def track(self, host: Track) -> Track:
        return side_track(self.side, host) if self.side else host

    def ticks(self, setting: Setting, host: Track, sketch: bool = False) -> list[Tick]:
        if self.shows != "numbers":
            return []
        return setting.graduator.ticks(self.track(host), self.marking, ends=self.side is None, sketch=sketch)

    def name_blocks(self, setting: Setting, host: Track) -> list[tuple[Tick, Block]]:
        track, page, voice = self.track(host), setting.page, setting.voice
        width = _NAME_WIDTH * page.zoom
        if self.marking.choices:
            ticks = setting.graduator.ticks(track, self.marking)
            return [(tick, set_paragraph(tick.label, page.label_size, width)) for tick in ticks]
        named = [n for n in setting.spec.variables[self.variable].named if track.low <= n.value <= track.high]
        return [
            (Tick(exact(n.value), 0), set_paragraph(voice.text(n.name), page.note_size, width, "note")) for n in named
        ]

    def zone_blocks(self, setting: Setting, host: Track) -> list[tuple[Zone, Block]]:
        track = self.track(host)
        found = zones(setting, self.variable, (track.low, track.high))
        return [(zone, zone.names(setting, _NAME_WIDTH * setting.page.zoom)[0]) for zone in found]

    def headings(self, setting: Setting, align: float) -> list[Block]:
        """For the end of the stem, the fullest first."""
        if not self.headed:
            return []
        voice, page = setting.voice, setting.page
        symbol = voice.caption(self.variable, self.side.unit if self.side else None, named=False)
        name = voice.text(setting.spec.variables[self.variable].name) if not self.side or self.side.main else ""
        name = "" if name == unstyled(voice.symbol(self.variable)) else name  # as a column's, which is its symbol too
        short = set_line(phrase(symbol, f" [{self.number}]" if self.number else ""), page.caption_size)
        titles = [set_paragraph(name, page.label_size, width * page.zoom, align=align) for width in (26, 17) if name]
        return [*(stacked([title, short], 0.6, align) for title in titles), short]

    def remark(self, setting: Setting) -> Phrase:
        """What is too long for a heading, and runs along the stem."""
        if self.side:
            return setting.side_caption(self.side) if self.side.shift else ()
        shifted = self.headed and any(c.shifts == self.variable for c in setting.spec.file.constants.values())
        return setting.main_caption(self.variable) if shifted else ()

    def depth(self, setting: Setting, host: Track) -> float:
        """How far its lettering reaches from an upright stem."""
        if self.shows != "numbers":
            blocks = self.name_blocks(setting, host) if self.shows == "names" else self.zone_blocks(setting, host)
            return NAME_LEADER + 0.6 + max((block.width for _, block in blocks), default=0)
        return setting.graduator.depth(self.ticks(setting, host, sketch=True), horizontal=False)


@dataclass(frozen=True)
class Placed:
    face: Face
    facing: int  # 1 outwards, −1 inwards
    offset: float  # outwards from the true stem
    depth: float


def faces_of(setting: Setting, variable: str, sides: Sequence[SideScale]) -> list[Face]:
    spec, marking = setting.spec, Marking.of(setting.voice, variable)
    declared = spec.variables[variable]
    hosted = [(number, side) for number, side in enumerate(sides) if side.host == variable]
    own = [Face(s.variable, side_stem(s, n), setting.side_marking(s), s, headed=not s.shift) for n, s in hosted]
    faces = [Face(variable, f"tick-{variable}", marking, shows="names" if marking.choices else "numbers")]
    if declared.values and is_sought(spec, variable):  # an answer falls between them
        faces.append(Face(variable, f"fine-{variable}", replace(marking, listed=()), headed=False))
    faces += [face for face in own if face.headed]
    if declared.named and not declared.choices:
        faces.append(Face(variable, f"named-{variable}", marking, shows="names", headed=False))
    for name, side in [(variable, None), *((side.variable, side) for _, side in hosted if side.main)]:
        if spec.variables[name].bands:
            faces.append(Face(name, f"bands-{name}", Marking(), side, "bands", headed=False))
    return faces + [face for face in own if not face.headed]


def dress(
    setting: Setting, variable: str, sides: Sequence[SideScale], height: float, inner_side: InnerSide
) -> list[Placed]:
    faces = faces_of(setting, variable, sides)
    axis = Axis.plain(variable, setting.spec.relation.ranges[variable])

    def locate(values: Array) -> Array:
        return np.stack([np.zeros(np.shape(values)), height * axis.position(values)], axis=-1)

    nominal = Track(axis.low, axis.high, locate)
    two_sided = len(faces) > 1 and inner_side == "free"
    placed, reach = [], 0.0
    for number, face in enumerate(faces):
        depth = face.depth(setting, nominal) + 3.2 * setting.page.zoom * bool(face.remark(setting))
        offset = reach + _BETWEEN_STEMS if reach else 0.0
        if two_sided and number == 0:
            placed.append(Placed(face, -1, 0, depth))
            continue
        widths = [block.width for block in face.headings(setting, 0)[-2:]]
        # Beside another face, its heading cannot be centred, and reaches out as far as it is wide.
        placed.append(Placed(face, 1, offset, max([depth, *(widths if len(faces) > 1 else ())])))
        reach = offset + placed[-1].depth
    return placed


def reach(setting: Setting, faces: Sequence[Placed], folded: bool) -> tuple[float, float]:
    """Outwards and inwards, with half a heading at least."""
    heading = min(9 * setting.page.zoom, faces[0].face.headings(setting, 0)[-1].width / 2 + 1.5)
    outwards = max(p.offset + p.depth for p in faces if p.facing > 0)
    inwards = faces[0].depth if folded or faces[0].facing < 0 else 0
    return max(outwards, heading) + 1, max(inwards, 0.7 * heading) + 1
