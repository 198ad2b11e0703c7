"""What a kind of chart hands back once it is laid out, and the ids of its scales."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from abaque.anamorphosis.lines.family import FamilyGeometry
from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.layout.paper.scene import Box, Item
from abaque.layout.scales.track import Track

NO_FIT = "the chart does not fit on this page; give a larger paper or size"


@dataclass(frozen=True)
class ChartBody:
    """The chart without its title block."""

    items: tuple[Item, ...]
    scales: Mapping[str, Track]  # by the stem of their ticks' ids
    reading_percent: Mapping[str, float]
    warnings: tuple[str, ...]
    shaded: bool = False
    frames: tuple[Box, ...] = ()  # that the geometry's unit squares fill
    families: Mapping[str, tuple[FamilyGeometry, Box]] = field(default_factory=dict)  # by the stem of their lines' ids
    remarks: tuple[str, ...] = ()  # for `check` alone
    further: tuple[tuple[Item, ...], ...] = ()  # the items of further pages
    uncovered: tuple[Item, ...] = ()  # of a tool that is shown put together, all the ink of its parts
    layers: tuple[tuple[str, int], ...] = ()  # as a Scene's; the last one takes the sheet's furniture too


def side_stem(side: SideScale, number: int) -> str:
    """A tied variable's first scale is its main one."""
    return f"tick-{side.variable}" if side.main else f"scale{number + 2}-{side.variable}"


def side_track(side: SideScale, host: Track) -> Track:
    return Track(side.low, side.high, lambda values: host.point(np.clip(side.to_host(values), host.low, host.high)))
