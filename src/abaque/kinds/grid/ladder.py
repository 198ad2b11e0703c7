"""A conversion ladder beside the frame, for a family whose variable has further scales."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.formula.expression import Array
from abaque.layout.body import side_stem, side_track
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import line
from abaque.layout.scales.graduator import LABEL_OFFSET
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.scales.track import Track
from abaque.layout.text.block import Block
from abaque.layout.text.lettering import set_line, set_paragraph

_GAP = 2.5  # mm before each pair of stems


@dataclass(frozen=True)
class Ladder:
    """Stems stand in pairs, with the host's numbers between them and another unit on each outer side."""

    context: LayoutContext
    host: Axis
    sides: Sequence[tuple[int, SideScale]]
    bottom: float
    top: float

    def lay_out(self, left: float, canvas: LabelCanvas | None = None, scales: dict[str, Track] | None = None) -> float:
        """The width that it takes; with a plate, it is drawn too."""
        context, graduator = self.context, self.context.graduator
        show = context.spec.variables[self.host.variable].show
        host_ticks = graduator.ticks(self._track(0), ends=False, sketch=canvas is None)
        x = left
        for index, (number, side) in enumerate(self.sides):
            scheme = context.side_scheme(side)
            ticks = graduator.ticks(side_track(side, self._track(0)), scheme, ends=False, sketch=canvas is None)
            heading, first = self._heading(side), index % 2 == 0
            outer = max(graduator.depth(ticks, horizontal=False), heading.width + 0.8)
            stem = x + _GAP + outer if first else x
            host_heading = self._unit(self.host.variable, show)
            inner = max(graduator.depth(host_ticks, horizontal=False), host_heading.width)
            inner += (context.page.tick_lengths[0] + LABEL_OFFSET) * (index + 1 < len(self.sides))
            x = stem + (inner if first else outer)
            if canvas is None or scales is None:
                continue
            track, outwards = self._track(stem), np.array([-1.0 if first else 1.0, 0])
            canvas.draw(line("scale", *track.point([track.low, track.high])))
            own, host = side_stem(side, number), f"ladder{index + 1}-{self.host.variable}"
            scales |= {own: side_track(side, track), host: track}
            graduator.draw(canvas, scales[own], ticks, outwards, own)
            graduator.draw(canvas, track, host_ticks, -outwards, host, labels=first)
            canvas.write(heading.at((stem + 0.8 * outwards[0], self._heading_base), across=first, up=0))
            if first:
                canvas.write(host_heading.at((stem + inner / 2 + 0.3, self._heading_base), up=0))
        if canvas is not None:
            self._finish(canvas, left, x)
        return x - left

    def _finish(self, canvas: LabelCanvas, left: float, right: float) -> None:
        formatter, name = self.context.formatter, self.host.variable
        title = set_line(formatter.caption(name, ""), self.context.page.caption_size)
        title = (
            title if title.width < right - left else set_line(formatter.symbol(name), self.context.page.caption_size)
        )
        canvas.offer(title.at(((left + _GAP + right) / 2, self.top), up=1))

    @property
    def _heading_base(self) -> float:
        return self.top - 4.4 * self.context.page.zoom - max(self._heading(side).ascent for _, side in self.sides)

    def _track(self, x: float) -> Track:
        height = self._heading_base - 2.8 * self.context.page.zoom - self.bottom

        def locate(values: Array) -> Array:
            y = self.bottom + height * self.host.position(values)
            return np.stack([np.full_like(y, x), y], axis=-1)

        return Track(self.host.low, self.host.high, locate)

    def _heading(self, side: SideScale) -> Block:
        if side.shift:
            note = set_paragraph(self.context.side_caption(side), self.context.page.note_size, 22)
            return note.raised(note.descent - 0.5)
        return self._unit(side.variable, side.unit)

    def _unit(self, name: str, unit: str) -> Block:
        formatter = self.context.formatter
        alone = name == self.host.variable and unit
        return set_line(
            formatter.unit(unit) if alone else formatter.caption(name, unit, named=False), self.context.page.label_size
        )
