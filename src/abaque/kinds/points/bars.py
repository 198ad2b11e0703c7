"""The bars under a line of a points chart, which show where the data lie."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from abaque.anamorphosis.scales.warp import Warp
from abaque.formula.expression import Array
from abaque.formula.sampling import Range
from abaque.kinds.points.geometry.points import Stretch
from abaque.layout.paper.scene import Path, Shape
from abaque.layout.paper.style import Style
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.spec.schema import Histogram, Variable

_BAR_WIDTH = 0.0125  # of the scale of points, for a single value; a model's bins are wider, so such bars stand apart
_LEAST_WIDTH = 0.2  # mm; a bar that spans less would not show, and is drawn as a single value's
_LEAST_DEPTH = 0.15  # mm that a single case shows, beside the line's own width
_SAME_PLACE = 3  # decimals of a mm, to which cases that share a bar agree


@dataclass(frozen=True)
class Bars:
    """The bars of one line, each with its two sides in mm across the page, and its count."""

    id: str
    lefts: Array
    rights: Array
    counts: Array
    full_count: float  # of a bar that has the full depth; the lines of one variable share it

    def draw(self, canvas: LabelCanvas, style: Style, y: float, depth: float) -> None:
        """Draw the bars down from the height `y`, a full one `depth` mm."""
        bottoms = y - _LEAST_DEPTH - (depth - _LEAST_DEPTH) * self.counts / self.full_count
        boxes = shapely.box(self.lefts, bottoms, self.rights, np.full_like(bottoms, y))
        outlines = shapely.get_parts(shapely.union_all(boxes))
        rings, id = tuple(np.array(part.exterior.coords) for part in outlines), canvas.new_id(self.id)
        canvas.under.append(Shape(rings, "band", id) if style.shading == "tint" else Path(rings, "rule", id))


def histogram_bars(id: str, histogram: Histogram, x: Warp) -> Bars | None:
    """Return the bars of a histogram of equal steps, or None if none shows. `x` turns values into mm."""
    edges, counts = x(np.linspace(histogram.start, histogram.to, len(histogram.counts) + 1)), np.array(histogram.counts)
    lefts, rights = np.sort([edges[:-1], edges[1:]], axis=0)
    shown = (counts > 0) & (rights > lefts)
    return Bars(id, lefts[shown], rights[shown], counts[shown], counts.max()) if shown.any() else None


def variable_bars(variable: Variable, stretches: Sequence[Stretch], place: Warp, width: float) -> Bars | None:
    """Return the bars of the cases that are read on the line of these stretches, or None if there are none.

    `place` turns points into mm, and `width` is that of the scale of points.
    """
    first = stretches[0]
    id = f"histogram-{first.variable}"
    frequencies = next((found for found in variable.frequencies if found.given == dict(first.given)), None)
    if frequencies is None:
        # A histogram counts all cases, so it would mislead under a row that is only for some.
        if not variable.histogram or first.given or first.is_step:
            return None
        return histogram_bars(id, variable.histogram, lambda at: place(first.points(np.clip(at, *first.bounds))))
    counts: dict[Range, float] = {}
    spans = frequencies.spans or [(value, value) for value in frequencies.at]
    for value, span, count in zip(frequencies.at, spans, frequencies.counts, strict=True):
        holder = next((stretch for stretch in stretches if stretch.values.holds(value)), None)
        if holder and count:
            left, right = np.sort(place(holder.points(np.clip(span, *holder.bounds)))).round(_SAME_PLACE).tolist()
            if right - left < _LEAST_WIDTH:
                middle, half = (left + right) / 2, _BAR_WIDTH * width / 2
                left, right = middle - half, middle + half
            counts[left, right] = counts.get((left, right), 0) + count
    if not counts:
        return None
    lefts, rights = np.array(list(counts)).T
    return Bars(id, lefts, rights, np.array(list(counts.values())), max(counts.values()))
