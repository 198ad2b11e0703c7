"""Drawing the stems of a nomogram: lines and ticks first, so that no lettering is put on them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from abaque.formula.expression import Array
from abaque.formula.numerals import plain
from abaque.formula.sampling import true_runs
from abaque.kinds.alignment.faces import NAME_LEADER, Face
from abaque.layout.paper.scene import Path, Shape, line
from abaque.layout.paper.shading import stipple
from abaque.layout.scales.graduation import Tick
from abaque.layout.scales.label_room import Plate
from abaque.layout.scales.track import Track
from abaque.layout.setting import Setting
from abaque.layout.text.block import Block, Label, stacked
from abaque.layout.text.lettering import set_line, set_paragraph
from abaque.layout.text.phrase import phrase

_PIVOT_STEP = 5  # mm


@dataclass(frozen=True)
class Run:
    """One face along one branch, on paper."""

    face: Face
    id: str
    host: Track
    towards: Array
    ticks: Sequence[Tick]
    centred: bool  # the only face of its stem
    first: bool  # of its face's branches

    def draw_lines(self, plate: Plate, setting: Setting) -> None:
        if self.face.names:
            return
        track = self.face.track(self.host)
        setting.graduator.draw(plate, track, self.ticks, self.towards, self.id, labels=False)
        values, points = track.samples
        plate.block(simplified(points + track.normal(values, self.towards) * (setting.page.tick_lengths[0] - 0.1)))

    def draw_numbers(self, plate: Plate, setting: Setting) -> None:
        if self.face.names:
            self._draw_names(plate, setting)
        else:
            setting.graduator.label(plate, self.face.track(self.host), self.ticks, self.towards)

    def draw_heading(self, plate: Plate, setting: Setting, extent: Array) -> None:
        """`extent` holds the points of the whole stem."""
        align = 0.5 if self.centred else float(self.towards[0] < 0)
        blocks = self.face.headings(setting, align)
        if (
            blocks
            and not place_heading(plate, blocks, extent, align)
            and not self._alongside(plate, setting, blocks[-1])
        ):
            plate.warnings.append(f"the scale of {self.face.variable} has no room for its name; use larger paper")
        if remark := self.face.remark(setting):
            block = set_paragraph(remark, setting.page.note_size, max(20, self.host.length), "note", 0.5)
            if not self._alongside(plate, setting, block):
                plate.warnings.append(f"a scale of {self.face.variable} has no room for its caption; use larger paper")

    def _alongside(self, plate: Plate, setting: Setting, block: Block) -> bool:
        host = self.host
        for away in setting.graduator.depth(self.ticks, horizontal=False) + np.array([0.8, 2, 4]):
            for share in (0.5, 0.35, 0.65, 0.2, 0.8):
                value = np.interp(share * host.length, host.distance(host.samples[0]), host.samples[0])
                x, y = host.tangent(value)
                centre = host.point(value) + host.normal(value, self.towards) * (away + block.height / 2)
                if plate.offer(block.at(centre, up=block.middle, angle=(np.degrees(np.arctan2(y, x)) + 80) % 180 - 80)):
                    return True
        return False

    def _draw_names(self, plate: Plate, setting: Setting) -> None:
        """Names that would collide move apart, and a leader bends to each."""
        named = sorted(self.face.name_blocks(setting, self.host), key=lambda pair: self.host.point(pair[0])[1])
        if not named:
            return
        feet = self.host.point([value for value, _ in named])
        heights = _spread_out(feet[:, 1], np.array([block.height + 0.7 for _, block in named]))
        side = np.sign(self.towards[0])
        for (value, block), foot, y in zip(named, feet, heights, strict=True):
            x = foot[0] + side * NAME_LEADER
            if plate.offer(block.at((x + side * 0.6, y), across=float(side < 0), up=block.middle)):
                knee = foot[0] + side * 1.8, foot[1]
                plate.draw(line("tick", foot, knee, (x - side * 0.8, y), (x, y), id=f"{self.id}-{plain(value)}"))


def simplified(points: Array) -> Array:
    return shapely.get_coordinates(shapely.LineString(points).simplify(0.002))


def place_heading(plate: Plate, blocks: Sequence[Block], extent: Array, align: float) -> bool:
    """Above the stem, or failing that below it."""
    return any(plate.offer(label, margin=0.9) for label in _heading_spots(blocks, extent, align))


def _heading_spots(blocks: Sequence[Block], extent: Array, align: float) -> Iterator[Label]:
    ends = sorted((extent[0], extent[-1]), key=lambda end: -end[1])
    top = extent[np.argmax(extent[:, 1])] if np.ptp(extent[:, 0]) < 0.01 else ends[0]
    for block in blocks:
        for shift in (align, 0.3, 0.7, 0.1, 0.9) if align == 0.5 else (align,):
            for rise in (2.4, 4):
                yield block.at((top[0] + (1 - 2 * align) * 1.0, top[1] + rise + block.descent), shift, 0)
    for rise in (2.4, 5, 8):
        for shift in (align, 0, 1, -0.3, 1.3):
            yield blocks[-1].at((ends[1][0] + (1 - 2 * align), ends[1][1] - rise), shift, 1)
            yield blocks[-1].at((top[0], top[1] + rise + 1), shift, 0)


def draw_pivot(plate: Plate, track: Track, number: int) -> None:
    """Its even marks mean nothing; they help to keep the place between two moves."""
    start, end = sorted(track.point([track.low, track.high]), key=lambda point: point[1])
    marks = start + np.arange(0, end[1] - start[1], _PIVOT_STEP)[:, None] * (0, 1)
    plate.draw(line("pivot", start, end, id=f"pivot-{number}"), solid=True)
    plate.draw(Path(tuple(np.stack([marks - (0.5, 0), marks + np.array([0.5, 0])], axis=1)), "pivot"))


def pivot_headings(setting: Setting, numeral: str) -> list[Block]:
    word = set_line(phrase(setting.voice.word("pivot"), face="italic"), setting.page.label_size, "note")
    short = set_line(numeral, setting.page.caption_size, "note")
    return [stacked([word, short], 0.6, 0.5), short]


def shade_stem(plate: Plate, setting: Setting, variable: str, track: Track, towards: Array) -> bool:
    """A band behind the ticks, wherever this variable alone breaks a limit."""
    relation = setting.spec.relation
    limits = [limit.working for limit in setting.spec.limits if limit.working.names <= relation.determined([variable])]
    if not limits:
        return False
    values, points = track.samples
    known = relation.solve_one({variable: values})
    broken = np.any([np.broadcast_to(limit.margin(known), values.shape) < 0 for limit in limits], axis=0)
    runs = [run for run in true_runs(broken) if len(run) > 1]
    for run in runs:
        aside = track.normal(values[run], towards) * (setting.page.tick_lengths[0] + 0.3)
        if setting.style.shading == "tint":
            plate.under.append(
                Shape((simplified(np.vstack([points[run] + aside, (points[run] - aside)[::-1]])),), "band")
            )
        else:
            rows = np.unique((track.distance(values[run]) / 0.9).astype(int), return_index=True)[1]
            plate.under.append(
                stipple(np.vstack([points[run][rows] - share * aside[rows] for share in (0.25, 0.55, 0.85)]))
            )
    return bool(runs)


def _spread_out(wanted: Array, sizes: Array) -> Array:
    """The nearest rising heights at which blocks of these sizes do not overlap: pooling adjacent violators."""
    packed = np.cumsum(sizes) - sizes / 2
    pools: list[list[float]] = []
    for slack in wanted - packed:
        pools.append([slack])
        while len(pools) > 1 and np.mean(pools[-2]) > np.mean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    return np.asarray(packed + np.concatenate([np.full(len(pool), np.mean(pool)) for pool in pools]))
