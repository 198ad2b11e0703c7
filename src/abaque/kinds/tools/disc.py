"""The circular slide rule. Each contact has a sector of its own, so that no scale laps another.

Of three discs, the top one reaches over the middle one with a fan, to meet the result on the base.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.formula.sampling import Range
from abaque.kinds.interface import Proposal, Request
from abaque.kinds.tools.circles import pack_circles
from abaque.kinds.tools.design import ToolDesign, ToolPlan
from abaque.kinds.tools.geometry import Rule, find_rule
from abaque.kinds.tools.parts import ToolPart
from abaque.layout.body import NO_FIT
from abaque.layout.context import LayoutContext
from abaque.layout.paper.page import SMALLEST_TYPE
from abaque.layout.paper.scene import Box, Path, line
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.text.block import Block, stack_blocks
from abaque.layout.text.lettering import set_paragraph
from abaque.layout.text.phrase import Phrase

# In mm, unless they say otherwise.
_RIM = 1.5  # of the base, beyond its lettering
_BETWEEN_SECTORS = 13  # for the end numbers of both
_HUB = 6  # clear of lettering, for the fastener's head
_LEAST_RADIUS = 14  # of the innermost edge; a smaller one leaves no room for numbers round the hub
_LABEL_RADIUS = 27  # of the label for the back, which holds a few lines of the smallest type
_CORNERS = 180  # in a quarter of a circle
_TEXT_DEPTH = 8  # about how far inside an edge text stands, and the least radius at which its sag is reckoned
_NUMBERS_DEPTH = 4  # about how far inside an edge its numbers stand
# First guesses; the radius is a share of the room's shorter side.
_FIRST_RADIUS, _FIRST_RIM, _FIRST_RING = 0.4, 12.0, 20.0
_ROUNDS = 3  # of measuring; the lettering's depth and the radius depend a little on each other
_INNER_OVERHANG = 0.25  # radians beyond the scales of the inner edge, for their lettering
_AIR = 1  # between two sets of lettering, or between lettering and an edge
_SHRINK = 0.98  # of the radius at each try, until the discs fit on the sheet
_TEXT_WIDTHS = (1.5, 1.3, 1.7)  # radii at which the inscription wraps, the most shapely first
_CENTRE_CROSS = 2  # from the centre; the fastener's head hides it
_LABEL_TEXT_WIDTH = 40  # well within the label
_CRAMPED_GAP = 0.5  # between discs, as a last resort
# Of the miniature's base; less for each disc; height over width.
_PICTURE_RADIUS, _PICTURE_TAPER, _PICTURE_TILT = 7, 1.4, 0.24
# Its heights: of the base, between discs, of a pin through one disc.
_PICTURE_BASE, _PICTURE_PITCH, _PICTURE_PIN = 1.8, 3.3, 4.6
_PICTURE_CORNERS = 49  # round each disc of the miniature, enough to look smooth


def propose(request: Request) -> Iterator[Proposal]:
    """Yield one candidate chart, a circular slide rule; raise a ChartError if the formula allows none."""
    rule = find_rule(request.spec, _circumference)
    yield Proposal(lambda context, area: _DiscDesign(request, rule, context), keeps_examples=False, is_final=True)


def _circumference(rule: Rule) -> float:
    """Return the total length of the scales on the fullest circle of a disc, in units of the formula's sum."""
    halves = [contact.half_length for contact in rule.contacts]
    if rule.slide_count == 1:
        return 2 * sum(halves)
    on_top = np.abs(rule.contacts[1].other.ends).max() + np.abs(rule.contacts[2].known.ends).max()
    return 2 * max(halves[0] + halves[2], halves[1], float(on_top))


@dataclass(frozen=True)
class _CircularEdge:
    """The round edge along which two scales meet. Levels run clockwise."""

    radius: float
    middle: float  # radians from the top, where level 0 is
    modulus: float  # radians for one level
    room: Range  # the levels that its lettering may take

    def per_level(self, height: float) -> float:
        """Return the mm that one unit of the formula's sum takes, along a circle `height` mm outside this
        disc's rim.
        """
        return self.modulus * max(self.radius + height, 1)

    def point(self, levels: Array, heights: Array) -> Array:
        """Return points (..., 2), in mm from the centre, that lie `heights` mm outside this disc's rim.

        `levels` are their positions clockwise along it, in units of the formula's sum.
        """
        angles = self.middle + self.modulus * levels
        return np.asarray(np.stack([np.sin(angles), np.cos(angles)], axis=-1) * (self.radius + heights)[..., None])

    def angle(self, level: float) -> float:
        """Return the angle in degrees of text along the disc's rim at position `level`, in units of the
        formula's sum.
        """
        return -math.degrees(self.middle + self.modulus * level)

    def sag(self, width: float) -> float:
        """Return about how many mm the ends of a straight text, `width` mm wide, stand off the circle
        that it follows.
        """
        return width**2 / (8 * max(self.radius - _TEXT_DEPTH, _TEXT_DEPTH))


class _DiscDesign(ToolDesign):
    """The design of a circular slide rule."""

    kind = "disc"
    drag_hint = "drag disc"

    def lay_out(self, context: LayoutContext, area: Box) -> ToolPlan:
        """Return a new layout of the discs in this area."""
        return _DiscPlan(self, context, area)

    def assembly_instructions(self, context: LayoutContext) -> tuple[Phrase, Block]:
        """Return the words on making the tool, and a miniature of its discs above each other, on their pin."""
        turn, middle = np.linspace(0, 2 * np.pi, _PICTURE_CORNERS), _PICTURE_RADIUS
        ellipse = np.c_[np.cos(turn), _PICTURE_TILT * np.sin(turn)]
        discs = []
        for number in range(self.rule.slide_count + 1):
            radius, height = _PICTURE_RADIUS - _PICTURE_TAPER * number, _PICTURE_BASE + _PICTURE_PITCH * number
            discs.append(line("scale", *(radius * ellipse + (middle, height))))
        top = _PICTURE_PIN + _PICTURE_PITCH * self.rule.slide_count
        pin = [line("fold", (middle, top), (middle, 0)), line("frame", (middle - 1, top), (middle + 1, top))]
        return context.formatter.fill_in("make disc"), Block((*discs, *pin), 2 * _PICTURE_RADIUS, top)


class _DiscPlan(ToolPlan):
    """A circular slide rule laid out in an area, as large as that allows."""

    def __init__(self, design: ToolDesign, context: LayoutContext, area: Box) -> None:
        super().__init__(design, context, area)
        radius = _FIRST_RADIUS * self.room.size.min()
        self.rim = _FIRST_RIM  # mm by which the base reaches beyond the next disc
        self.ring = _FIRST_RING  # mm between the outer and the inner edge, where there are three discs
        self.has_label = False
        for _ in range(_ROUNDS):
            self._lay_edges(radius)
            self.has_label = self.has_label or not (design.assembled or self._inscription(self.free_radius))
            radius = self._largest_radius()
        self._lay_edges(radius)
        self.radius, length = radius, 2 * self.rule.half_length * self.modulus * self.inner
        if self.free_radius < _HUB / 2:
            raise ChartError(NO_FIT)
        self.frames, self.score = [Box(0, 0, length, radius)], radius

    def _lay_edges(self, radius: float) -> None:
        """Place the scales round the discs, and measure their lettering, if the largest moving disc has this radius in
        mm.
        """
        contacts, three = self.rule.contacts, self.rule.slide_count > 1
        self.inner = radius - self.ring if three else radius
        if self.inner < _LEAST_RADIUS:
            raise ChartError(NO_FIT)
        gap = _BETWEEN_SECTORS / (self.inner if three else radius - _NUMBERS_DEPTH)
        self.modulus = (2 * math.pi - gap * (2 if three else len(contacts))) / _circumference(self.rule)
        halves = np.array([contact.half_length for contact in contacts]) * self.modulus
        on_rim = np.array([not (three and k == 1) for k in range(len(contacts))])
        gap = (2 * math.pi - 2 * halves[on_rim].sum()) / on_rim.sum()
        widths = np.where(on_rim, 2 * halves + gap, 0)
        middles = np.cumsum(widths) - widths / 2 - widths[0] / 2
        reaches = np.where(on_rim, widths / 2, np.minimum(math.pi, halves + _INNER_OVERHANG)) / self.modulus
        self.edges = [
            _CircularEdge(
                radius if rim else self.inner,
                float(middle if rim else middles[2] + math.pi),
                self.modulus,
                (-reach, reach),
            )
            for rim, middle, reach in zip(on_rim, middles, reaches.tolist(), strict=True)
        ]
        self.pairs = self.stacks(self.edges, [contact.is_setting for contact in contacts])
        self.rim = _RIM + max(above.depth for (above, _), rim in zip(self.pairs, on_rim, strict=True) if rim)
        self.ring = self.pairs[0][1].depth + self.pairs[1][0].depth + _AIR
        self.free_radius = self.inner - max(below.depth for _, below in (self.pairs[1:2] if three else self.pairs))

    def _radii(self, radius: float) -> list[float]:
        """Return the radii in mm of all pieces to cut out, the base first, if the moving discs have this radius."""
        radii = [radius + self.rim] + [radius] * self.rule.slide_count
        return [*radii, _LABEL_RADIUS] if self.has_label else radii

    def _largest_radius(self) -> float:
        """Return the largest radius in mm for the moving discs at which the tool, assembled or in pieces, fits the
        page.
        """
        radius = float(self.room.size.min() / 2 - self.rim - _AIR)
        if self.design.assembled:
            return radius
        while radius > _LEAST_RADIUS and pack_circles(self._radii(radius), self.room) is None:
            radius *= _SHRINK
        return radius

    def _inscription(self, radius: float) -> list[tuple[Block, float]]:
        """Return the title and formula, then the directions, as (typeset text, y of its top in mm from the disc's
        centre).

        They go above and below the centre. The list is empty if they do not fit within this radius.
        """
        texts = self.design.inscription(self.context)
        if radius <= 2 * _HUB:
            return []
        for size in (self.context.page.caption_size, self.context.page.note_size, SMALLEST_TYPE):
            for share in _TEXT_WIDTHS:
                *head, below = (set_paragraph(text, size, share * radius, align=0.5) for text in texts if text)
                above = stack_blocks(head, _AIR, 0.5)
                if all(math.hypot(block.width / 2, _HUB + block.height) < radius for block in (above, below)):
                    return [(above, _HUB + above.height), (below, -_HUB)]
        return []

    def _discs(self) -> list[ToolPart]:
        """Return the discs with their scales, about the origin, the base first."""
        cards: list[BaseGeometry] = [
            shapely.Point(0, 0).buffer(radius, _CORNERS) for radius in (self.radius + self.rim, self.radius)
        ]
        if self.rule.slide_count > 1:
            pointer = self.rule.contacts[2].known
            spare = (_BETWEEN_SECTORS / 2 - _AIR) / self.inner / self.modulus
            levels = np.linspace(pointer.ends[0] - spare, pointer.ends[1] + spare, 4 * _CORNERS)
            fan = shapely.Polygon([(0, 0), *self.edges[2].point(levels, np.zeros_like(levels))])
            cards.append(shapely.Point(0, 0).buffer(self.inner, _CORNERS).union(fan.buffer(0)))
        stacks, parts = [stack for pair in self.pairs for stack in pair], []
        for number, card in enumerate(cards):
            canvas = LabelCanvas(Box(*card.bounds))
            cross = tuple(_CENTRE_CROSS * np.array([-way, way]) for way in np.eye(2))
            canvas.draw(Path(cross, "scale", f"centre-{number}"))
            if number == len(cards) - 1 and not self.has_label:
                for block, top in self._inscription(self.free_radius):
                    canvas.write(block.at((0, top), up=1))
            parts.append(ToolPart.from_canvas(number, card, canvas, stacks, self.context))
        return parts

    def _back_label(self, number: int) -> ToolPart:
        """Return a round label for the back of the base, with the words for which the top disc has no room."""
        card = shapely.Point(0, 0).buffer(_LABEL_RADIUS, _CORNERS)
        canvas, texts = LabelCanvas(Box(*card.bounds)), self._inscription(_LABEL_RADIUS - _AIR)
        for block, top in texts:
            canvas.write(block.at((0, top), up=1))
        words = self.context.formatter.word("back label")
        canvas.write(set_paragraph(words, SMALLEST_TYPE, _LABEL_TEXT_WIDTH, "note", 0.5).at((0, 0)))
        if not texts:
            canvas.warnings.append("the formula is too long to stand on the tool; keep the sheet with it")
        return ToolPart.from_canvas(number, card, canvas, [], self.context)

    def pattern(self) -> list[ToolPart]:
        """Return the discs, and any label, side by side on the sheet with the lines to cut."""
        parts = self._discs()
        if self.has_label:
            parts.append(self._back_label(len(parts)))
        centres = pack_circles(self._radii(self.radius), self.room)
        if centres is None:
            centres = _pack_tightly(self._radii(self.radius), self.room)
        placed = []
        for part, centre in zip(parts, centres, strict=True):
            outline = Path((shapely.get_coordinates(part.card),), "cut", f"cut-disc-{part.number}")
            placed.append(replace(part, ink=[*part.ink, outline]).moved(*centre))
        return placed

    def assembly(self) -> tuple[list[ToolPart], Array]:
        """Return the discs turned for the reading, the base first, and their centre in mm."""
        centre = self.room.to_paper(np.full(2, 0.5))
        angles = [-math.degrees(self.modulus * shift) for shift in self.shifts]
        return [part.moved(centre[0], centre[1], angles[part.number]) for part in self._discs()], centre

    def motion(self) -> dict[str, Any]:
        """Return the JSON data that tells the HTML page how the discs turn.

        It holds their centre, the radians for one unit of the formula's sum, and the radii at which scales meet and
        discs can be grabbed.
        """
        edges = [edge for edge in self.edges if isinstance(edge, _CircularEdge)]
        return {
            "origin": self.room.to_paper(np.full(2, 0.5)).tolist(),
            "perLevel": self.modulus,
            "edges": [{"radius": edge.radius, "middle": edge.middle} for edge in edges],
            "grips": [{"radius": radius} for radius in (self.radius, self.inner)[: self.rule.slide_count]],
        }


def _pack_tightly(radii: Sequence[float], room: Box) -> Array:
    """Return the centres in mm of circles packed into the room with only 0.5 mm between them, or raise a ChartError.

    It is the last resort, for discs that have come out slightly too large for the usual gap.
    """
    centres = pack_circles(radii, room, gap=_CRAMPED_GAP)
    if centres is None:
        raise ChartError(NO_FIT)
    return centres
