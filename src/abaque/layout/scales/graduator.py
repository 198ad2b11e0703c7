"""A graduated scale along any track, straight or curved."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from abaque.formula.expression import Array
from abaque.layout.paper.page import Page
from abaque.layout.paper.scene import Path
from abaque.layout.scales.graduation import Gap, Tick, graduate, label_values, roundness, thin_out
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.scales.label_scheme import LabelScheme
from abaque.layout.scales.track import Track
from abaque.layout.text.block import Block
from abaque.layout.text.formatter import Formatter
from abaque.layout.text.lettering import set_line
from abaque.layout.text.phrase import plain_text

LABEL_OFFSET = 0.7  # mm between a tick and its label
NO_ROOM_FOR_CHOICE = "the choice {} has no room for its name; use larger paper"
_PLAIN_SCHEME = LabelScheme()
# Mm between labels side by side, and one above the other, so that each reads as one number.
_AIR_BESIDE, _AIR_ABOVE = 1.7, 1.1


class Graduator:
    """Graduates and draws scales in one page's sizes and one language's numerals."""

    def __init__(self, page: Page, formatter: Formatter) -> None:
        self.page = page
        self.formatter = formatter
        self._graduations: dict[object, list[Tick]] = {}

    def numeral(self, tick: Tick) -> Block:
        """Return a tick's label as a typeset block, with its size in mm, at the page's type size for labels."""
        return set_line(tick.label, self.page.label_size)

    def ticks(
        self,
        track: Track,
        scheme: LabelScheme = _PLAIN_SCHEME,
        line_gap: float | None = None,
        ends: bool = True,
        sketch: bool = False,
    ) -> list[Tick]:
        """Return the ticks, each with its value and any label, for a scale that runs along `track` on the paper.

        If `scheme` lists values, only those get ticks. A `sketch` has only the labelled ticks, which is enough to
        measure their room.
        """
        slants = np.abs(track.tangent(track.samples[0])) + 1e-9
        # Opposite sides of a frame, and the grid ruled from them, have one graduation.
        shape = (part.round(6).tobytes() for part in (track.distance(track.samples[0]), slants))
        key = track.low, track.high, *shape, scheme, line_gap, ends, sketch
        if key not in self._graduations:
            ticks = _graduation(track, self._label_gap(track, slants.tolist(), scheme), scheme, line_gap, ends, sketch)
            self._graduations[key] = list(scheme.with_labels(self.formatter, ticks, track.low, track.high))
        return self._graduations[key]

    def _label_gap(self, track: Track, slants: list[list[float]], scheme: LabelScheme) -> Gap:
        """Return a function that gives the least mm along a scale between the labels of two values.

        `slants` holds (|dx|, |dy|) of the scale's direction at each of its sample points.
        """
        values, in_powers = track.samples[0].tolist(), scheme.in_powers(track.low, track.high)
        least = 0 if scheme.listed else scheme.label_gap * self.page.zoom

        @cache
        def block(value: Decimal) -> Block:
            return set_line(scheme.text(self.formatter, value, in_powers), self.page.label_size)

        def gap(first: Decimal, second: Decimal) -> float:
            one, other = block(first), block(second)
            across, up = slants[min(bisect_left(values, float(first + second) / 2), len(slants) - 1)]
            clear_beside = ((one.width + other.width) / 2 + _AIR_BESIDE) / across
            clear_above = (max(one.height, other.height) + _AIR_ABOVE) / up
            return max(min(clear_beside, clear_above), least)

        return gap

    def depth(self, ticks: Sequence[Tick], horizontal: bool) -> float:
        """Return the mm that ticks and labels reach out from a horizontal or a vertical scale."""
        blocks = [self.numeral(tick) for tick in ticks if tick.rank == 0]
        extent = max((block.height if horizontal else block.width for block in blocks), default=0)
        return self.page.tick_lengths[0] + LABEL_OFFSET + extent

    def draw(
        self,
        canvas: LabelCanvas,
        track: Track,
        ticks: Sequence[Tick],
        towards: ArrayLike,
        id: str,
        labels: bool = True,
        solid: bool = False,
    ) -> None:
        """Draw the ticks along the scale's line, on the side that faces `towards`, and number them if `labels` is set.

        Each gets the SVG id `<id>-<value>`. With `solid`, they become obstacles that later text must keep off.
        """
        for tick, stroke, _ in self._strokes(track, ticks, towards):
            # The two branches of a folded scale meet at one tick.
            for tick_id in tick.ids(id):
                if tick_id not in canvas.ids:
                    canvas.draw(Path((stroke,), "tick" if tick.rank else "scale", canvas.new_id(tick_id)), solid=solid)
        if labels:
            self.label(canvas, track, ticks, towards)

    def label(
        self, canvas: LabelCanvas, track: Track, ticks: Sequence[Tick], towards: ArrayLike, role: str = "text"
    ) -> set[Decimal]:
        """Write the ticks' labels, and return the values that got one. Where two would collide, the rounder stays."""
        labelled = set()
        ranked = sorted((tick for tick in ticks if tick.rank == 0), key=lambda tick: roundness(tick.value))
        for tick, (_, end), normal in self._strokes(track, ranked, towards):
            block = set_line(tick.label, self.page.label_size, role)
            spots = [end + _label_offset(block, normal)]
            # A choice is nothing without its name, so that may stand aside.
            if tick.choices and normal[1]:
                spots += [spots[0] + side * block.width / 2 * normal[::-1] for side in (1, -1)]
            if any(canvas.write_if_free(block.at(spot)) for spot in spots):
                labelled.add(tick.value)
            elif tick.choices:
                canvas.warnings.append(NO_ROOM_FOR_CHOICE.format(plain_text(tick.label)))
        return labelled

    def _strokes(self, track: Track, ticks: Sequence[Tick], towards: ArrayLike) -> Iterator[tuple[Tick, Array, Array]]:
        """Return, for each tick: the tick, the two ends of its stroke in mm, and its direction as a unit vector."""
        values = np.array([tick.value for tick in ticks], float)
        starts, normals = track.point(values), track.normal(values, towards)
        lengths = np.take(self.page.tick_lengths, np.array([tick.rank for tick in ticks], int))
        return zip(ticks, np.stack([starts, starts + normals * lengths[:, None]], axis=1), normals, strict=True)


def _graduation(
    track: Track, gap: Gap, scheme: LabelScheme, line_gap: float | None, ends: bool, sketch: bool
) -> list[Tick]:
    """Return a scale's ticks, without label texts.

    They are just the values that `scheme` lists, if any; else just the labelled ones, for a `sketch`; else all.
    """
    if scheme.listed:
        listed = scheme.listed_within(track.low, track.high)
        labelled = listed if scheme.choices else thin_out(track.distance, listed, gap)
        return [Tick(value, 0 if value in labelled else 1) for value in listed]
    if sketch:
        labels = label_values(track.distance, track.low, track.high, gap, ends, scheme.notation, scheme.dense)
        return [Tick(value, 0) for value in labels]
    return graduate(
        track.distance,
        track.low,
        track.high,
        gap,
        line_gap=line_gap,
        ends=ends,
        notation=scheme.notation,
        dense=scheme.dense,
    )


def _label_offset(block: Block, direction: Array) -> Array:
    """Return the offset in mm from the end of a tick, which points in `direction`, to the centre of its label."""
    half = np.array([block.width, block.ascent + 2 * block.descent * (direction[1] > 0.5)]) / 2
    # A slanted tick points at the near end of the numeral, not at its middle.
    shift = half * np.clip(2 * direction, -1, 1)
    return np.asarray(shift + direction * (LABEL_OFFSET + half @ np.abs(direction) - shift @ direction))
