"""What each kind of chart is given to lay itself out, and what it hands back."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field

import numpy as np

from abaque.anamorphosis.family import Family
from abaque.anamorphosis.side_scales import SideScale
from abaque.layout.page import Page
from abaque.layout.phrase import Phrase, phrase
from abaque.layout.scale import Graduator
from abaque.layout.scene import Box, Item
from abaque.layout.style import Style
from abaque.layout.track import Track
from abaque.layout.voice import Voice
from abaque.spec.chart_spec import ChartSpec

NO_FIT = "the chart does not fit on this page; give a larger paper or size"


@dataclass(frozen=True, eq=False)
class Mark:
    """A reading drawn on the chart."""

    values: Mapping[str, float]
    given: tuple[str, ...]
    letter: str = ""  # a worked example has one, and its values stand at the foot of the sheet
    note: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Setting:
    spec: ChartSpec
    page: Page
    style: Style
    voice: Voice
    graduator: Graduator
    marks: tuple[Mark, ...]

    @property
    def traced(self) -> tuple[Mark, ...]:
        """Beside a user's own reading, the paths of the worked examples would only confuse."""
        return tuple(mark for mark in self.marks if not mark.letter) or self.marks

    def stem(self, mark: Mark) -> str:
        """Of the ids of a mark's lines."""
        alike = [other for other in self.marks if bool(other.letter) == bool(mark.letter)]
        return f"{'example' if mark.letter else 'mark'}{alike.index(mark) + 1}"

    def main_caption(self, name: str) -> Phrase:
        """Where shifted scales stand beside it, the main scale says which value it is for."""
        shifting = [(key, c.value) for key, c in self.spec.file.constants.items() if c.shifts == name]
        return phrase(self.voice.caption(name), *(phrase(", ", self.voice.named_value(*pair)) for pair in shifting))

    def side_caption(self, side: SideScale) -> Phrase:
        voice, shift = self.voice, side.shift
        if shift is None:
            return voice.caption(side.variable, side.unit, named=side.variable != side.host)
        scope = voice.say("holds", voice.enumerated([voice.symbol(name) for name in shift.holds]))
        if shift.fails:
            scope = voice.say("fails", scope, voice.enumerated([voice.symbol(name) for name in shift.fails]))
        value = voice.named_value(shift.constant, shift.named.value)
        return phrase(voice.caption(side.variable, named=False), ", ", value, voice.word("colon"), scope)


@dataclass(frozen=True)
class Figure:
    """The chart without its title block."""

    items: tuple[Item, ...]
    scales: Mapping[str, Track]  # by the stem of their ticks' ids
    reading_percent: Mapping[str, float]
    warnings: tuple[str, ...]
    shaded: bool = False
    frames: tuple[Box, ...] = ()  # that the geometry's unit squares fill
    families: Mapping[str, tuple[Family, Box]] = field(default_factory=dict)  # by the stem of their lines' ids
    remarks: tuple[str, ...] = ()  # for `check` alone


def unused(stem: str, taken: Container[str]) -> str:
    """For the ids of a scale or family that is drawn once more."""
    return unused(f"again-{stem}", taken) if stem in taken else stem


def side_stem(side: SideScale, number: int) -> str:
    """A tied variable's first scale is its main one."""
    return f"tick-{side.variable}" if side.main else f"scale{number + 2}-{side.variable}"


def side_track(side: SideScale, host: Track) -> Track:
    return Track(side.low, side.high, lambda values: host.point(np.clip(side.to_host(values), host.low, host.high)))
