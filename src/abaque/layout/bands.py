"""The tints and names of bands, on any kind of chart."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from abaque.formula.sampling import Range
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Path, Shape
from abaque.layout.paper.shading import rings, stipple
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.text.block import Block, stack_blocks
from abaque.layout.text.lettering import set_line, set_paragraph
from abaque.layout.text.phrase import phrase
from abaque.spec.schema import Band

_TINTS = 6  # that a style has for bands; a seventh band takes the first again
_WIDE_PITCH, _NARROW_PITCH = 1.7, 0.8  # mm between the dots of a region, and of a strip


@dataclass(frozen=True)
class Zone:
    """A band, as far as it lies on the chart."""

    variable: str
    band: Band
    number: int  # in the file, from 1
    rank: int  # among its variable's bands, from the lowest
    ends: Range

    def name_blocks(self, context: LayoutContext, width: float | None = None) -> list[Block]:
        """Return three typeset labels for the band, largest first: name over range, name alone, name in small type.

        `width`, in mm, wraps the first two.
        """
        formatter, page = context.formatter, context.page
        text = phrase(formatter.text(self.band.name), face="italic")
        name = set_paragraph(text, page.label_size, width, align=0) if width else set_line(text, page.caption_size)
        extent = set_line(formatter.band_extent(self.variable, self.band), page.note_size, "note")
        return [stack_blocks([name, extent], 0.5, 0 if width else 0.5), name, set_line(text, page.note_size)]

    def draw_outline(self, canvas: LabelCanvas, region: BaseGeometry) -> None:
        """Draw the outline of the band's region on the canvas, as a path with an id such as "band-BMI-2"."""
        canvas.breakable.insert(0, Path(rings(region), "limit", self._new_id(canvas)))

    def _new_id(self, canvas: LabelCanvas) -> str:
        """Return an id for the band's drawing, such as "band-BMI-2", made unique on the canvas and reserved there."""
        return canvas.new_id(f"band-{self.variable}-{self.number}")

    def draw_tint(
        self, canvas: LabelCanvas, context: LayoutContext, region: BaseGeometry, is_strip: bool = False
    ) -> None:
        """Shade the band's region with its own colour, or else with one of the style's tints.

        A black-only style outlines it instead, and fills every second band with dots, clear of the labels.
        """
        if context.style.shading == "tint":
            role = self.band.colour or f"zone{self.rank % _TINTS + 1}"
            canvas.under.append(Shape(rings(region), role, self._new_id(canvas)))
            return
        self.draw_outline(canvas, region)
        if self.rank % 2:
            pitch = (_NARROW_PITCH if is_strip else _WIDE_PITCH) * context.page.zoom
            left, bottom, right, top = region.bounds
            x, y = np.meshgrid(np.arange(left + pitch / 2, right, pitch), np.arange(bottom + pitch / 2, top, pitch))
            dots = np.stack([x, y], axis=-1)[shapely.contains_xy(region, x, y)]
            canvas.under.append(stipple(canvas.clear_of_labels(dots)))


def zones_within(context: LayoutContext, name: str, bounds: Range) -> Iterator[Zone]:
    """Yield the part of each band of variable `name` that lies within `bounds`, from the lowest up."""
    bands = context.spec.variables[name].bands
    for rank, (number, band) in enumerate(sorted(enumerate(bands, 1), key=lambda pair: pair[1].ends)):
        low, high = max(band.ends[0], bounds[0]), min(band.ends[1], bounds[1])
        if low < high:
            yield Zone(name, band, number, rank, (low, high))
