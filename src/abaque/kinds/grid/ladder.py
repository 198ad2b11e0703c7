"""A conversion ladder beside the frame, for a family whose variable has further scales."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.formula.expression import Array
from abaque.layout.body import side_id_prefix, side_track
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import line
from abaque.layout.scales.graduator import LABEL_OFFSET
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.scales.label_scheme import LabelScheme
from abaque.layout.scales.track import Track
from abaque.layout.text.block import Block
from abaque.layout.text.lettering import set_line, set_paragraph

_GAP = 2.5  # mm before each pair of stems
_HEADING_OFFSET = 0.8  # mm from a stem to its heading, which keeps those of a pair apart
_HOST_HEADING_NUDGE = 0.3  # mm to the right, as the host's numbers stand off their ticks
_TITLE_ROOM, _UNDER_HEADINGS = 4.4, 2.8  # mm on A4: for the title, and for the top numbers under the headings
_NOTE_WIDTH, _NOTE_DROP = 22, 0.5  # mm: where a shifted scale's caption wraps, and how far it hangs under the base


@dataclass(frozen=True)
class Ladder:
    """The side scales of a family's variable, on upright stems between the heights `bottom` and `top` (mm).

    Stems stand in pairs, with the host's numbers between them and another unit on each outer side.
    """

    context: LayoutContext
    host: Axis
    sides: Sequence[tuple[int, SideScale]]  # each with its index in Grid.sides
    bottom: float
    top: float

    def lay_out(self, left: float, canvas: LabelCanvas | None = None, scales: dict[str, Track] | None = None) -> float:
        """Return the width in mm that the ladder takes, starting at x = `left`.

        Given a canvas and `scales`, it also draws the ladder, and adds each scale's mapping from values to points to
        those.
        """
        context, graduator = self.context, self.context.graduator
        show = context.spec.variables[self.host.variable].show
        host_scheme = LabelScheme(notation=context.spec.variables[self.host.variable].notation_in())
        host_ticks = graduator.ticks(self._track(0), host_scheme, ends=False, sketch=canvas is None)
        x = left
        for index, (number, side) in enumerate(self.sides):
            scheme = context.side_scheme(side)
            ticks = graduator.ticks(side_track(side, self._track(0)), scheme, ends=False, sketch=canvas is None)
            heading, first = self._heading(side), index % 2 == 0
            outer = max(graduator.depth(ticks, horizontal=False), heading.width + _HEADING_OFFSET)
            stem = x + _GAP + outer if first else x
            host_heading = self._unit_heading(self.host.variable, show)
            inner = max(graduator.depth(host_ticks, horizontal=False), host_heading.width)
            if index + 1 < len(self.sides):  # the next stem has ticks towards the host's numbers too
                inner += context.page.tick_lengths[0] + LABEL_OFFSET
            x = stem + (inner if first else outer)
            if canvas is None or scales is None:
                continue
            track, outwards = self._track(stem), np.array([-1.0 if first else 1.0, 0])
            canvas.draw(line("scale", *track.point([track.low, track.high])))
            side_prefix, host_prefix = side_id_prefix(side, number), f"ladder{index + 1}-{self.host.variable}"
            scales |= {side_prefix: side_track(side, track), host_prefix: track}
            graduator.draw(canvas, scales[side_prefix], ticks, outwards, side_prefix)
            graduator.draw(canvas, track, host_ticks, -outwards, host_prefix, labels=first)
            canvas.write(heading.at((stem + _HEADING_OFFSET * outwards[0], self._heading_base), across=first, up=0))
            if first:
                canvas.write(host_heading.at((stem + inner / 2 + _HOST_HEADING_NUDGE, self._heading_base), up=0))
        if canvas is not None:
            self._write_title(canvas, left, x)
        return x - left

    def _write_title(self, canvas: LabelCanvas, left: float, right: float) -> None:
        """Write the name of the family's variable over the ladder, or only its symbol if the name is too wide."""
        formatter, name = self.context.formatter, self.host.variable
        title = set_line(formatter.caption(name, ""), self.context.page.caption_size)
        if title.width >= right - left:
            title = set_line(formatter.symbol(name), self.context.page.caption_size)
        canvas.write_if_free(title.at(((left + _GAP + right) / 2, self.top), up=1))

    @property
    def _heading_base(self) -> float:
        """The height in mm of the baseline of the stems' headings."""
        return (
            self.top - _TITLE_ROOM * self.context.page.zoom - max(self._heading(side).ascent for _, side in self.sides)
        )

    def _track(self, x: float) -> Track:
        """Return the mapping from the values of the family's variable to points in mm on an upright stem at `x`."""
        height = self._heading_base - _UNDER_HEADINGS * self.context.page.zoom - self.bottom

        def locate(values: Array) -> Array:
            y = self.bottom + height * self.host.position(values)
            return np.stack([np.full_like(y, x), y], axis=-1)

        return Track(self.host.low, self.host.high, locate)

    def _heading(self, side: SideScale) -> Block:
        """Return the text over one scale of the ladder: its unit, or for which value of a constant it is shifted."""
        if side.shift:
            note = set_paragraph(self.context.side_caption(side), self.context.page.note_size, _NOTE_WIDTH)
            return note.raised(note.descent - _NOTE_DROP)
        return self._unit_heading(side.variable, side.unit)

    def _unit_heading(self, name: str, unit: str) -> Block:
        """Return the text over a scale of the ladder: the unit, with the symbol unless it is the family's
        own variable.
        """
        formatter = self.context.formatter
        alone = name == self.host.variable and unit
        return set_line(
            formatter.unit(unit) if alone else formatter.caption(name, unit, named=False), self.context.page.label_size
        )
