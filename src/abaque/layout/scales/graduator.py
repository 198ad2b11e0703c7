"""A graduated scale along any track, straight or curved."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from abaque.formula.expression import Array
from abaque.formula.numerals import exact, plain
from abaque.layout.paper.page import Page
from abaque.layout.paper.scene import Path
from abaque.layout.scales.graduation import Gap, Tick, graduate, label_values, roundness, thinned
from abaque.layout.scales.label_room import Plate
from abaque.layout.scales.track import Track
from abaque.layout.text.block import Block
from abaque.layout.text.lettering import set_line
from abaque.layout.text.wording import Voice

LABEL_OFFSET = 0.7  # mm between a tick and its label


class Graduator:
    """Graduates and draws scales in one page's sizes and one language's numerals."""

    def __init__(self, page: Page, voice: Voice) -> None:
        self.page = page
        self.voice = voice
        self.numeral = cache(self._numeral)
        self._graduations: dict[object, list[Tick]] = {}

    def _numeral(self, value: Decimal) -> Block:
        return set_line(self.voice.number(value.normalize()), self.page.label_size)

    def ticks(
        self,
        track: Track,
        values: Sequence[float] = (),
        line_gap: float | None = None,
        ends: bool = True,
        sketch: bool = False,
    ) -> list[Tick]:
        """A full graduation, or just the listed values. A sketch has only the labels, to measure their room."""
        slants = np.abs(track.tangent(track.samples[0])) + 1e-9
        # Opposite sides of a frame, and the grid ruled from them, have one graduation.
        shape = (part.round(6).tobytes() for part in (track.distance(track.samples[0]), slants))
        key = track.low, track.high, *shape, tuple(values), line_gap, ends, sketch
        if key not in self._graduations:
            gap = self._label_gap(track.samples[0].tolist(), slants.tolist(), 0 if values else 4.4 * self.page.zoom)
            self._graduations[key] = _graduation(track, gap, values, line_gap, ends, sketch)
        return self._graduations[key]

    def _label_gap(self, values: list[float], slants: list[list[float]], least: float) -> Gap:
        def gap(first: Decimal, second: Decimal) -> float:
            one, other = self.numeral(first), self.numeral(second)
            across, up = slants[min(bisect_left(values, float(first + second) / 2), len(slants) - 1)]
            clear = min(((one.width + other.width) / 2 + 1.7) / across, (max(one.height, other.height) + 1.1) / up)
            return max(clear, least)

        return gap

    def depth(self, ticks: Sequence[Tick], horizontal: bool) -> float:
        """How far ticks and labels reach from a horizontal or a vertical scale."""
        blocks = [self.numeral(tick.value) for tick in ticks if tick.rank == 0]
        extent = max((block.height if horizontal else block.width for block in blocks), default=0)
        return self.page.tick_lengths[0] + LABEL_OFFSET + extent

    def draw(
        self, plate: Plate, track: Track, ticks: Sequence[Tick], towards: ArrayLike, id: str, labels: bool = True
    ) -> None:
        """Ticks start on the track and take the ids `<id>-<value>`."""
        for tick, stroke, _ in self._strokes(track, ticks, towards):
            # The two branches of a folded scale meet at one tick.
            if (own := f"{id}-{plain(tick.value)}") not in plate.ids:
                plate.ids.add(own)
                plate.draw(Path((stroke,), "tick" if tick.rank else "scale", own))
        if labels:
            self.label(plate, track, ticks, towards)

    def label(self, plate: Plate, track: Track, ticks: Sequence[Tick], towards: ArrayLike) -> None:
        """Where two would collide, the rounder stays."""
        ranked = sorted((tick for tick in ticks if tick.rank == 0), key=lambda tick: roundness(tick.value))
        for tick, (_, end), normal in self._strokes(track, ranked, towards):
            block = self.numeral(tick.value)
            plate.offer(block.at(end + _outside(block, normal)))

    def _strokes(self, track: Track, ticks: Sequence[Tick], towards: ArrayLike) -> Iterator[tuple[Tick, Array, Array]]:
        values = np.array([tick.value for tick in ticks], float)
        starts, normals = track.point(values), track.normal(values, towards)
        lengths = np.take(self.page.tick_lengths, np.array([tick.rank for tick in ticks], int))
        return zip(ticks, np.stack([starts, starts + normals * lengths[:, None]], axis=1), normals, strict=True)


def _graduation(
    track: Track, gap: Gap, values: Sequence[float], line_gap: float | None, ends: bool, sketch: bool
) -> list[Tick]:
    if values:
        listed = listed_values(values, track.low, track.high)
        labelled = thinned(track.distance, listed, gap)
        return [Tick(value, 0 if value in labelled else 1) for value in listed]
    if sketch:
        return [Tick(value, 0) for value in label_values(track.distance, track.low, track.high, gap, ends)]
    return graduate(track.distance, track.low, track.high, gap, line_gap=line_gap, ends=ends)


def _outside(block: Block, direction: Array) -> Array:
    """Where an upright numeral's centre lies from the end of its tick."""
    half = np.array([block.width, block.ascent + 2 * block.descent * (direction[1] > 0.5)]) / 2
    # A slanted tick points at the near end of the numeral, not at its middle.
    shift = half * np.clip(2 * direction, -1, 1)
    return np.asarray(shift + direction * (LABEL_OFFSET + half @ np.abs(direction) - shift @ direction))


def listed_values(values: Sequence[float], low: float, high: float) -> list[Decimal]:
    return sorted({exact(value) for value in values if exact(low) <= exact(value) <= exact(high)})
