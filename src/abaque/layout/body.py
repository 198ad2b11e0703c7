"""What a kind of chart hands back once it is laid out, and the ids of its scales."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from abaque.anamorphosis.lines.family import FamilyGeometry
from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.layout.paper.scene import Box, Item
from abaque.layout.scales.track import Track
from abaque.spec.chart_spec import Limit

NO_FIT = "the chart does not fit on this page; give a larger paper or size"


@dataclass(frozen=True)
class ChartBody:
    """The drawn chart without its heading and footing, and where its scales and families lie."""

    items: tuple[Item, ...]
    scales: Mapping[str, Track]  # by the id prefix of their ticks
    reading_percent: Mapping[str, float]  # for each variable, the most that 0.5 mm is of its value
    warnings: tuple[str, ...]
    shaded: bool = False
    frames: tuple[Box, ...] = ()  # that the geometry's unit squares fill
    families: Mapping[str, tuple[FamilyGeometry, Box]] = field(default_factory=dict)  # by the id prefix of their lines
    remarks: tuple[str, ...] = ()  # for `check` alone
    further_pages: tuple[tuple[Item, ...], ...] = ()  # the items of further pages
    uncovered: tuple[Item, ...] = ()  # of a tool that is shown put together, all the ink of its parts
    layers: tuple[tuple[str, int], ...] = ()  # as a Scene's; the last one takes the sheet's furniture too
    unshaded: tuple[Limit, ...] = ()  # the limits of validity that no one place on the chart can show


def side_id_prefix(side: SideScale, number: int) -> str:
    """Return the prefix for the ids of the ticks on an extra scale beside another, such as "scale2-Q" for `number` 0.

    If it is its variable's main scale, the prefix is "tick-Q".
    """
    return f"tick-{side.variable}" if side.main else f"scale{number + 2}-{side.variable}"


def side_track(side: SideScale, host: Track) -> Track:
    """Return the range of an extra scale, with a function from its values to points on the paper, in mm.

    The points lie along `host`, the scale that it stands beside.
    """
    return Track(side.low, side.high, lambda values: host.point(np.clip(side.to_host(values), host.low, host.high)))
