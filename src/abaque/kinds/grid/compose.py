"""A grid abaque in a given area."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from abaque.anamorphosis.axis import Axis
from abaque.anamorphosis.family import Lines
from abaque.anamorphosis.panel import Grid
from abaque.errors import ChartError
from abaque.kinds.grid.edges import LEFT, RIGHT, TOP, depth, draw_edge, edges
from abaque.kinds.grid.families import choose_lines, draw_curves, draw_families
from abaque.kinds.grid.isopleths import Spacing
from abaque.kinds.grid.ladder import Ladder
from abaque.kinds.grid.marks import draw_marks, draw_measurements
from abaque.kinds.grid.ruling import rule
from abaque.kinds.grid.validity import invalid_region, name_region, shade
from abaque.layout.body import NO_FIT, Figure
from abaque.layout.paper.scene import Box, line
from abaque.layout.scales.label_room import Plate
from abaque.layout.scales.track import Track
from abaque.layout.setting import Setting
from abaque.layout.text.lettering import set_line

_BETWEEN_PANELS = 7  # mm


class GridPlan:
    """The frames alone: enough to judge a page by, before anything is drawn.

    A leaning grid stands against a nomogram's stem, and its frame keeps the area's height and right side.
    """

    def __init__(self, grid: Grid, setting: Setting, area: Box, leaning: bool = False) -> None:
        self.grid, self.setting, self.area = grid, setting, area
        self.edges = [edge for edge in edges(grid, setting) if not (leaning and edge.side in (RIGHT, TOP))]
        self.outer = area.grown(-min(12, area.size.min() / 5))
        for _ in range(2):  # the labels depend on the frame, and the frame on the labels
            gutters = self._gutters()
            self.outer = area.inset(gutters[LEFT], 0, 0, 0) if leaning else area.inset(*gutters)
            if self.frames[0].size.min() < 18:
                raise ChartError(NO_FIT)
        self.spacings = [
            [Spacing(f, frame) for f in p.families] for p, frame in zip(grid.panels, self.frames, strict=True)
        ]

    @property
    def frames(self) -> list[Box]:
        columns, rows = (1 + max(getattr(panel, key) for panel in self.grid.panels) for key in ("column", "row"))
        gap = _BETWEEN_PANELS * self.setting.page.zoom
        width, height = (self.outer.size + gap) / (columns, rows)
        corners = [(self.outer.left + p.column * width, self.outer.top - p.row * height) for p in self.grid.panels]
        return [Box(x, y - height + gap, x + width - gap, y) for x, y in corners]

    @property
    def merit(self) -> float:
        """A large frame, in which all lines cross at clear angles."""
        sines = []
        for spacings in self.spacings:
            slants = [np.zeros(1), np.full(1, np.pi / 2), *(s.directions for s in spacings if len(s.directions))]
            sines += [np.median(np.abs(np.sin(a[::5, None] - b[::5]))) for a, b in combinations(slants, 2)]
        size = self.frames[0].size
        return float(size.prod() * max(min(sines), 0.02) * (size.min() / size.max()) ** 0.1)

    def draw(self) -> Figure:
        plate = Plate(self.area.grown(1.2))
        figure = self.draw_on(plate, {})
        return replace(figure, items=plate.items(self.setting.style), warnings=tuple(plate.warnings))

    def draw_on(self, plate: Plate, scales: dict[str, Track]) -> Figure:
        """The figure's items stay on the plate."""
        setting, frames, panels = self.setting, self.frames, self.grid.panels
        for panel, frame in zip(panels, frames, strict=True):
            plate.draw(line("frame", *frame.ring, frame.ring[1]))
            for name, value in panel.held.items():
                title = set_line(setting.voice.statement(name, value), setting.page.caption_size)
                plate.write(title.at((frame.left + frame.width / 2, frame.top + 1.4), up=0))
        for edge in self.edges:
            draw_edge(plate, setting, edge, frames[edge.panel], scales)
        left = self.area.right - sum(ladder.lay_out(0) for ladder in self._ladders())
        for ladder in self._ladders():
            left += ladder.lay_out(left, plate, scales)
        rule(plate, setting, panels, frames, self.edges)
        lines = [choose_lines(setting, spacings) for spacings in self.spacings]
        majors = [piece for panel in lines for family in panel for one in family if one.major for piece in one.pieces]
        majors += [
            frame.place(piece)
            for panel, frame in zip(panels, frames, strict=True)
            for curve in panel.curves.values()
            for piece in curve.lines([0])[0]
        ]
        draw_measurements(plate, setting, self.grid, frames)
        draw_marks(plate, setting, self.grid, frames, self.edges, majors)

        drawn: dict[str, tuple[Lines, Box]] = {}
        regions = [invalid_region(setting, panel, frame) for panel, frame in zip(panels, frames, strict=True)]
        for number, region in enumerate(regions):
            draw_curves(plate, setting, panels[number], frames[number], drawn)
            draw_families(plate, setting, self.spacings[number], lines[number], drawn)
            name_region(plate, setting, region)
            shade(plate, setting, region, frames[number], f"invalid-{number + 1}")
        shaded = any(not region.is_empty for region in regions)
        return Figure((), scales, self._reading(scales), (), shaded, tuple(frames), drawn)

    def _reading(self, scales: dict[str, Track]) -> dict[str, float]:
        found = [
            (n, e.track(self.frames[e.panel]).reading_percent((e.axis.low, e.axis.high)))
            for e in self.edges
            for n in (e.axis.variable, *e.axis.sharing)
        ]
        found += [
            (s.family.variable, s.reading_percent) for spacings in self.spacings for s in spacings if len(s.values)
        ]
        found += [
            (s.variable, scales[f"tick-{s.variable}"].reading_percent((s.low, s.high)))
            for s in self.grid.sides
            if f"tick-{s.variable}" in scales and s.main
        ]
        return dict(sorted(found, key=lambda pair: pair[1]))

    def _gutters(self) -> list[float]:
        setting, frames = self.setting, self.frames
        # With no numbers on a side, the end numbers of the next side still overhang it.
        gutters = [1.5, 1.0, 1.5, 4.4 * setting.page.zoom if self.grid.panels[0].held else 1.0]
        for edge in self.edges:
            gutters[edge.side] = max(gutters[edge.side], depth(setting, edge, frames[edge.panel]))
            for side, value in ((LEFT, edge.axis.low), (RIGHT, edge.axis.high)) if edge.horizontal else ():
                gutters[side] = max(
                    gutters[side], set_line(setting.voice.number(value), setting.page.label_size).width / 2
                )
        gutters[RIGHT] += sum(ladder.lay_out(0) for ladder in self._ladders())
        return gutters

    def _ladders(self) -> Sequence[Ladder]:
        ranges, on_edges = self.setting.spec.relation.ranges, {edge.axis.variable for edge in self.edges}
        hosts = dict.fromkeys(side.host for side in self.grid.sides if side.host not in on_edges)
        hosted = {host: [(n, side) for n, side in enumerate(self.grid.sides) if side.host == host] for host in hosts}
        return [
            Ladder(self.setting, Axis.plain(h, ranges[h]), sides, self.outer.bottom, self.area.top)
            for h, sides in hosted.items()
        ]
