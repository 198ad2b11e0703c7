"""The slide rule: one or two slides in a sleeve, whose windows' edges are where the scales meet."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.formula.sampling import Range
from abaque.kinds.interface import Proposal, Request
from abaque.kinds.tools.design import ToolDesign, ToolPlan
from abaque.kinds.tools.geometry import find_rule
from abaque.kinds.tools.parts import ToolPart
from abaque.layout.body import NO_FIT
from abaque.layout.callout import arrowhead
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box, Path, line
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.text.block import Block
from abaque.layout.text.lettering import set_line, set_paragraph
from abaque.layout.text.phrase import Phrase, phrase

# In mm.
_GRIP = 6  # of the slide beyond each end of the sleeve
_BRIDGE = 8  # of the sleeve beyond each end of a window
_OVERHANG = 5.5  # of a window beyond the scales, for their last labels
_CLEARANCE = 0.25  # between a slide and each fold
_FLAP = 9  # at each side of the sleeve, folded back; wide enough to take glue
_LEAST_WINDOW = 9  # in height; the straps are cut from what falls out of it
_LEAST_SCALES = 35  # in length; shorter ones hold too few numbers
_BETWEEN_PARTS = 3  # on the pattern, for the scissors
_FULL_SIZE = 240  # of a slide; a smaller picture of one has smaller grips and bridges too
_ROOM_TO_PULL = 0.3  # of the stock's scales, on the page to drag
_STRAPS = 3  # at most: one at each end of the sleeve, and one in its middle
_AREA_MARGIN, _WINDOW_MARGIN = 1, 0.5  # kept free of the area's width, and of lettering at a window's end
_TEXT_AIR, _BARE_RIM = 1.6, 1  # added to the height of a text on the sleeve; and a rim that has no text
_ABOVE_FORMULA, _BELOW_DIRECTIONS = 1.1, 0.9  # from the folds, so that the crease spoils no letter
_BELOW_LAST_WINDOW = 1.5  # more rim where the last window ends at no edge, as lettering does not stiffen it
_FLAP_TAPER = 2  # at each end of a flap, so that it does not show once it is folded
_STRAP_SHORTFALL, _STRAP_INSET = 3, 4  # of the sleeve's height, and from its ends, so that no strap sticks out
# Of a box for glue: it lies off the fold, and is wider than its word.
_GLUE_HALF_HEIGHT, _GLUE_SHIFT, _GLUE_AIR = 3, 0.5, 2


def propose(request: Request) -> Iterator[Proposal]:
    """Yield one candidate chart, a straight slide rule; raise a ChartError if the formula allows none."""
    rule = find_rule(request.spec, lambda rule: rule.half_length)
    yield Proposal(lambda context, area: _SlideDesign(request, rule, context), keeps_examples=False, is_final=True)


@dataclass(frozen=True)
class _StraightEdge:
    """The level edge, at the height `y` mm, along which two scales meet."""

    y: float
    modulus: float  # mm for one level
    room: Range  # the levels that its lettering may take

    def per_level(self, height: float) -> float:
        """Return the mm that one unit of the formula's sum takes along a straight slide; `height` makes
        no difference.
        """
        return self.modulus

    def point(self, levels: Array, heights: Array) -> Array:
        """Return points (..., 2) in mm that lie `heights` mm above the line where two scales meet.

        `levels` are their positions along it, in units of the formula's sum.
        """
        return np.stack([self.modulus * levels, self.y + heights], axis=-1)

    def angle(self, level: float) -> float:
        """Return 0 degrees, as text along a straight edge is level."""
        return 0

    def sag(self, width: float) -> float:
        """Return 0, the mm by which a straight text strays from a straight slide, whatever its width."""
        return 0


class _SlideDesign(ToolDesign):
    """The design of a straight slide rule."""

    kind = "slide"
    drag_hint = "drag slide"

    def lay_out(self, context: LayoutContext, area: Box) -> ToolPlan:
        """Return a new layout of the slide rule in this area."""
        return _SlidePlan(self, context, area)

    def assembly_instructions(self, context: LayoutContext) -> tuple[Phrase, Block]:
        """Return the words on making the rule, and a miniature of its front and of its back with flaps and straps."""
        # The numbers are the picture's coordinates, in mm.
        front, back = Box(0, 6.4, 14, 11.4), Box(0, 0, 14, 5)
        window, slide = front.inset(1.2, 1.5, 1.2, 1.5), Box(14, 6.6, 18.5, 11.2)
        items = [line("scale", *front.ring), line("tick", *window.ring), line("tick", *slide.ring)]
        items += [line("scale", *back.ring), *(line("tick", (0, y), (14, y)) for y in (1.2, 3.8))]
        items += [line("scale", *Box(x, 0.3, x + 1.8, 4.7).ring) for x in (0.6, 6.1, 11.6)]
        arrow = arrowhead(np.array([15, 8.9]), np.array([-1.0, 0]), 2.2, "text")
        return context.formatter.fill_in("make slide"), Block((*items, arrow), 18.5, 11.4)


class _SlidePlan(ToolPlan):
    """A straight slide rule laid out in an area, as long as that allows."""

    def __init__(self, design: ToolDesign, context: LayoutContext, area: Box) -> None:
        super().__init__(design, context, area)
        rule, shrink = self.rule, min(1, area.width / _FULL_SIZE) if design.assembled else 1
        margin = _OVERHANG + shrink * (_GRIP + _BRIDGE)
        pulled = 2 * _ROOM_TO_PULL if design.movable else np.ptp(self.shifts) / (2 * rule.half_length)
        self.scales_length = (area.width - _AREA_MARGIN - 2 * margin) / (1 + pulled)
        self.modulus = self.scales_length / (2 * rule.half_length)
        self.window_end = self.scales_length / 2 + _OVERHANG
        self.sleeve_end = self.window_end + shrink * _BRIDGE
        self.slide_end = self.sleeve_end + shrink * _GRIP
        if self.scales_length < _LEAST_SCALES:
            raise ChartError(NO_FIT)
        title, formula, directions = design.inscription(context)
        heading = phrase(title, "   " if title else "", formula)
        texts = [] if context.page.bare else [heading, directions]
        self.texts = [set_paragraph(text, context.page.note_size, 2 * self.window_end, align=0.5) for text in texts]
        self._lay_edges()
        needed = self.height if design.assembled else 2 * (self.height + _FLAP) + _BETWEEN_PARTS
        if needed > self.room.height:
            raise ChartError(NO_FIT)
        self.top = self.room.top - (self.room.height - needed) / 2
        self.frames, self.score = [Box(0, 0, self.scales_length, self.height)], self.scales_length

    def _lay_edges(self) -> None:
        """Work out the heights of the lines where scales meet, the windows in the stock, and the stock's own height.

        Heights are in mm, from 0 at the top downwards. The stock and a slide take turns to be above such a line.
        """
        contacts, reach = self.rule.contacts, (self.window_end - _WINDOW_MARGIN) / self.modulus
        known_above = [k <= self.rule.slide_count or k % 2 == 1 for k in range(len(contacts))]
        trial = _StraightEdge(0, self.modulus, (-reach, reach))
        depths = [(above.depth, below.depth) for above, below in self.stacks([trial] * len(contacts), known_above)]
        rims = [block.height + _TEXT_AIR for block in self.texts] or [_BARE_RIM, _BARE_RIM]
        heights = [-rims[0] - depths[0][0]]
        for (_, below), (above, _) in pairwise(depths):
            heights.append(heights[-1] - max(_LEAST_WINDOW, below + above))
        self.edges = [replace(trial, y=y) for y in heights]
        self.pairs = self.stacks(self.edges, known_above)
        self.seams = [heights[1]] if self.rule.slide_count > 1 else []  # the height at which two slides meet
        bottom = heights[-1] - depths[-1][1]
        lower_rim = rims[1]
        if self.rule.slide_count > 1:
            rims_of_windows = [heights[0], heights[-1]]
        elif len(heights) % 2:  # the last window has an edge at its top only
            rims_of_windows = [*heights, bottom]
            lower_rim += _BELOW_LAST_WINDOW
        else:
            rims_of_windows = heights
        self.windows = [
            Box(-self.window_end, low, self.window_end, high)
            for high, low in zip(rims_of_windows[::2], rims_of_windows[1::2], strict=True)
        ]
        self.height = lower_rim - bottom

    def _slides(self) -> list[ToolPart]:
        """Return the one or two slides with their scales, about the origin."""
        levels = [-_CLEARANCE, *self.seams, _CLEARANCE - self.height]
        cards = [Box(-self.slide_end, low, self.slide_end, high) for high, low in pairwise(levels)]
        return [
            self._part(number, shapely.Polygon(card.ring), LabelCanvas(card)) for number, card in enumerate(cards, 1)
        ]

    def _sleeve(self) -> ToolPart:
        """Return the front of the stock, a sleeve round the slides, with its windows, scales and words, about the
        origin.
        """
        front = Box(-self.sleeve_end, -self.height, self.sleeve_end, 0)
        canvas = LabelCanvas(front)
        if self.texts:
            formula, directions = self.texts
            canvas.write(formula.at((0, -_ABOVE_FORMULA), up=1))
            canvas.write(directions.at((0, front.bottom + _BELOW_DIRECTIONS + directions.height), up=1))
        return self._part(0, shapely.Polygon(front.ring, [window.ring for window in self.windows]), canvas)

    def _part(self, number: int, card: shapely.Polygon, canvas: LabelCanvas) -> ToolPart:
        """Return piece `number` of the slide rule (0 is the stock), with the outline `card` and its scales drawn."""
        return ToolPart.from_canvas(
            number, card, canvas, [stack for pair in self.pairs for stack in pair], self.context
        )

    def pattern(self) -> list[ToolPart]:
        """Return the stock, a sleeve to be folded, and under it on the sheet the slides, with the lines to cut and
        fold.
        """
        middle, sleeve = self.room.left + self.room.width / 2, self._sleeve()
        making = LabelCanvas(Box(-self.sleeve_end, -self.height - _FLAP, self.sleeve_end, _FLAP))
        self._draw_cuts_and_folds(making)
        ink = [*sleeve.ink, *(item for item in making.over if isinstance(item, Path))]
        parts = [replace(sleeve, ink=ink, labels=[*sleeve.labels, *making.labels]).moved(middle, self.top - _FLAP)]
        for slide in self._slides():
            outline = Path((shapely.get_coordinates(slide.card),), "cut", f"cut-slide-{slide.number}")
            top = self.top - self.height - 2 * _FLAP - _BETWEEN_PARTS
            parts.append(replace(slide, ink=[*slide.ink, outline]).moved(middle, top))
        return parts

    def _draw_cuts_and_folds(self, canvas: LabelCanvas) -> None:
        """Draw the sleeve's cuts, folds and places for glue.

        The straps that hold the flaps together are cut from what falls out of the first window.
        """
        end, height, window = self.sleeve_end, self.height, self.windows[0]
        right = np.array([(end - _FLAP_TAPER, _FLAP), (end, 0), (end, -height), (end - _FLAP_TAPER, -height - _FLAP)])
        canvas.draw(line("cut", *right, *(right[::-1] * (-1, 1)), right[0], id="cut-sleeve"))
        canvas.draw(*(line("cut", *opening.ring, id=f"window-{k}") for k, opening in enumerate(self.windows, 1)))
        canvas.draw(*(line("fold", (-end, y), (end, y), id=f"fold-{k}") for k, y in enumerate((0, -height), 1)))
        length = height - _STRAP_SHORTFALL
        count = min(_STRAPS, int(window.width // length))
        if count < 2:
            raise ChartError(NO_FIT)
        formatter, size = self.context.formatter, self.context.page.note_size
        strap, glue = (set_line(formatter.word(key), size, "note") for key in ("strap", "glue"))
        for number, x in enumerate(np.linspace(-1, 1, count) * (end - _STRAP_INSET - window.height / 2), 1):
            cut = window.left + number * length
            canvas.draw(line("cut", (cut, window.bottom), (cut, window.top), id=f"strap-{number}"))
            canvas.write(strap.at((cut - length / 2, window.bottom + window.height / 2)))
            for y in (_FLAP / 2 + _GLUE_SHIFT, -height - _FLAP / 2 - _GLUE_SHIFT):
                half = max(window.height, glue.width + _GLUE_AIR) / 2
                canvas.draw(line("rule", *Box(x - half, y - _GLUE_HALF_HEIGHT, x + half, y + _GLUE_HALF_HEIGHT).ring))
                canvas.write(glue.at((x, y)))

    @property
    def origin(self) -> Array:
        """The point in mm for the middle of the stock's top, which centres the rule with its slides pulled out."""
        pulled = self.modulus * (min(self.shifts) + max(self.shifts)) / 2
        return np.array([self.room.left + self.room.width / 2 - pulled, self.top])

    def assembly(self) -> tuple[list[ToolPart], Array]:
        """Return the slides as pulled out for the mark, then the stock over them; and the middle of the stock's top in
        mm.
        """
        x, y = self.origin
        parts = [*self._slides(), self._sleeve()]
        return [part.moved(x + self.modulus * self.shifts[part.number], y) for part in parts], self.origin

    def motion(self) -> dict[str, Any]:
        """Return the JSON data that tells the HTML page how the slides move.

        It holds the stock's origin, the mm for one unit of the formula's sum, the heights at which scales meet, and
        where slides can be grabbed.
        """
        x, y = self.origin
        bands = [self.windows[0].top, *self.seams, self.windows[-1].bottom]
        return {
            "origin": [x, y],
            "perLevel": self.modulus,
            "edges": [{"y": edge.point(np.zeros(()), np.zeros(()))[1]} for edge in self.edges],
            "grips": [{"top": high, "bottom": low, "end": self.slide_end} for high, low in pairwise(bands)],
        }
