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
from abaque.kinds.tools.circles import packed_circles
from abaque.kinds.tools.design import ToolDesign, ToolPlan
from abaque.kinds.tools.geometry import Rule, slide_rule
from abaque.kinds.tools.parts import ToolPart
from abaque.layout.body import NO_FIT
from abaque.layout.context import LayoutContext
from abaque.layout.paper.page import SMALLEST_TYPE
from abaque.layout.paper.scene import Box, Path, line
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.text.block import Block, stacked
from abaque.layout.text.lettering import set_paragraph
from abaque.layout.text.phrase import Phrase

# In mm.
_RIM = 1.5  # of the base, beyond its lettering
_BETWEEN_SECTORS = 13
_HUB = 6  # clear of lettering, for the fastener's head
_LEAST_RADIUS = 14
_LABEL_RADIUS = 27
_CORNERS = 180  # in a quarter of a circle


def propose(request: Request) -> Iterator[Proposal]:
    rule = slide_rule(request.spec, _circumference)
    yield Proposal(lambda context, area: _DiscDesign(request, rule, context), keeps_examples=False, is_final=True)


def _circumference(rule: Rule) -> float:
    """In levels: what the fullest circle must hold."""
    halves = [contact.half for contact in rule.contacts]
    if rule.slides == 1:
        return 2 * sum(halves)
    on_top = np.abs(rule.contacts[1].other.ends).max() + np.abs(rule.contacts[2].known.ends).max()
    return 2 * max(halves[0] + halves[2], halves[1], float(on_top))


@dataclass(frozen=True)
class _CircularEdge:
    """Levels run clockwise."""

    radius: float
    middle: float  # radians from the top, where level 0 is
    modulus: float  # radians for one level
    room: Range

    def per_level(self, height: float) -> float:
        return self.modulus * max(self.radius + height, 1)

    def point(self, levels: Array, heights: Array) -> Array:
        angles = self.middle + self.modulus * levels
        return np.asarray(np.stack([np.sin(angles), np.cos(angles)], axis=-1) * (self.radius + heights)[..., None])

    def angle(self, level: float) -> float:
        return -math.degrees(self.middle + self.modulus * level)

    def sag(self, width: float) -> float:
        return width**2 / (8 * max(self.radius - 8, 8))


class _DiscDesign(ToolDesign):
    kind = "disc"
    drag_hint = "drag disc"

    def laid_out(self, context: LayoutContext, area: Box) -> ToolPlan:
        return _DiscPlan(self, context, area)

    def making(self, context: LayoutContext) -> tuple[Phrase, Block]:
        """The discs above each other, on their pin."""
        turn = np.linspace(0, 2 * np.pi, 49)
        ellipse = np.c_[np.cos(turn), 0.24 * np.sin(turn)]
        discs = [line("scale", *((7 - 1.4 * k) * ellipse + (7, 1.8 + 3.3 * k))) for k in range(self.rule.slides + 1)]
        top = 4.6 + 3.3 * self.rule.slides
        pin = [line("fold", (7, top), (7, 0)), line("frame", (6, top), (8, top))]
        return context.formatter.say("make disc"), Block((*discs, *pin), 14, top)


class _DiscPlan(ToolPlan):
    def __init__(self, design: ToolDesign, context: LayoutContext, area: Box) -> None:
        super().__init__(design, context, area)
        radius, self.rim, self.ring, self.has_label = 0.4 * self.room.size.min(), 12.0, 20.0, False
        # The depth of the lettering depends a little on the radius, and the radius on that depth.
        for _ in range(3):
            self._lay_edges(radius)
            self.has_label = self.has_label or not (design.assembled or self._inscription(self.free_radius))
            radius = self._largest()
        self._lay_edges(radius)
        self.radius, length = radius, 2 * self.rule.half * self.modulus * self.inner
        if self.free_radius < _HUB / 2:
            raise ChartError(NO_FIT)
        self.frames, self.merit = [Box(0, 0, length, radius)], radius

    def _lay_edges(self, radius: float) -> None:
        contacts, three = self.rule.contacts, self.rule.slides > 1
        self.inner = radius - self.ring if three else radius
        if self.inner < _LEAST_RADIUS:
            raise ChartError(NO_FIT)
        gap = _BETWEEN_SECTORS / (self.inner if three else radius - 4)
        self.modulus = (2 * math.pi - gap * (2 if three else len(contacts))) / _circumference(self.rule)
        halves = np.array([contact.half for contact in contacts]) * self.modulus
        on_rim = np.array([not (three and k == 1) for k in range(len(contacts))])
        gap = (2 * math.pi - 2 * halves[on_rim].sum()) / on_rim.sum()
        widths = np.where(on_rim, 2 * halves + gap, 0)
        middles = np.cumsum(widths) - widths / 2 - widths[0] / 2
        reaches = np.where(on_rim, widths / 2, np.minimum(math.pi, halves + 0.25)) / self.modulus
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
        self.ring = self.pairs[0][1].depth + self.pairs[1][0].depth + 1
        self.free_radius = self.inner - max(below.depth for _, below in (self.pairs[1:2] if three else self.pairs))

    def _radii(self, radius: float) -> list[float]:
        return [radius + self.rim, *[radius] * self.rule.slides, *[_LABEL_RADIUS] * self.has_label]

    def _largest(self) -> float:
        radius = float(self.room.size.min() / 2 - self.rim - 1)
        while (
            not self.design.assembled
            and radius > _LEAST_RADIUS
            and packed_circles(self._radii(radius), self.room) is None
        ):
            radius *= 0.98
        return radius

    def _inscription(self, radius: float) -> list[tuple[Block, float]]:
        """Above and below the hub, each with its top; nothing if it does not fit in this circle."""
        texts = self.design.inscription(self.context)
        for size in (
            (self.context.page.caption_size, self.context.page.note_size, SMALLEST_TYPE) if radius > 2 * _HUB else ()
        ):
            for share in (1.5, 1.3, 1.7):
                *head, below = (set_paragraph(text, size, share * radius, align=0.5) for text in texts if text)
                above = stacked(head, 1, 0.5)
                if all(math.hypot(block.width / 2, _HUB + block.height) < radius for block in (above, below)):
                    return [(above, _HUB + above.height), (below, -_HUB)]
        return []

    def _discs(self) -> list[ToolPart]:
        cards: list[BaseGeometry] = [
            shapely.Point(0, 0).buffer(radius, _CORNERS) for radius in (self.radius + self.rim, self.radius)
        ]
        if self.rule.slides > 1:
            pointer = self.rule.contacts[2].known
            spare = (_BETWEEN_SECTORS / 2 - 1) / self.inner / self.modulus
            levels = np.linspace(pointer.ends[0] - spare, pointer.ends[1] + spare, 4 * _CORNERS)
            fan = shapely.Polygon([(0, 0), *self.edges[2].point(levels, np.zeros_like(levels))])
            cards.append(shapely.Point(0, 0).buffer(self.inner, _CORNERS).union(fan.buffer(0)))
        stacks, parts = [stack for pair in self.pairs for stack in pair], []
        for number, card in enumerate(cards):
            canvas = LabelCanvas(Box(*card.bounds))
            canvas.draw(Path(tuple(2 * np.array([-way, way]) for way in np.eye(2)), "scale", f"centre-{number}"))
            if number == len(cards) - 1 and not self.has_label:
                for block, top in self._inscription(self.free_radius):
                    canvas.write(block.at((0, top), up=1))
            parts.append(ToolPart.of(number, card, canvas, stacks, self.context))
        return parts

    def _label(self, number: int) -> ToolPart:
        """For the back of the base, where the top disc has no room for words."""
        card = shapely.Point(0, 0).buffer(_LABEL_RADIUS, _CORNERS)
        canvas, texts = LabelCanvas(Box(*card.bounds)), self._inscription(_LABEL_RADIUS - 1)
        for block, top in texts:
            canvas.write(block.at((0, top), up=1))
        canvas.write(
            set_paragraph(self.context.formatter.word("back label"), SMALLEST_TYPE, 40, "note", 0.5).at((0, 0))
        )
        canvas.warnings += [] if texts else ["the formula is too long to stand on the tool; keep the sheet with it"]
        return ToolPart.of(number, card, canvas, [], self.context)

    def pattern(self) -> list[ToolPart]:
        parts = self._discs()
        parts += [self._label(len(parts))] * self.has_label
        centres = packed_circles(self._radii(self.radius), self.room)
        if centres is None:
            centres = _cramped(self._radii(self.radius), self.room)
        return [
            replace(
                part, ink=[*part.ink, Path((shapely.get_coordinates(part.card),), "cut", f"cut-disc-{part.number}")]
            ).moved(*centre)
            for part, centre in zip(parts, centres, strict=True)
        ]

    def assembly(self) -> tuple[list[ToolPart], Array]:
        centre = self.room.place(np.full(2, 0.5))
        return [
            part.moved(centre[0], centre[1], -math.degrees(self.modulus * self.shifts[part.number]))
            for part in self._discs()
        ], centre

    def motion(self) -> dict[str, Any]:
        edges = [edge for edge in self.edges if isinstance(edge, _CircularEdge)]
        return {
            "origin": self.room.place(np.full(2, 0.5)).tolist(),
            "perLevel": self.modulus,
            "edges": [{"radius": edge.radius, "middle": edge.middle} for edge in edges],
            "grips": [{"radius": radius} for radius in (self.radius, self.inner)[: self.rule.slides]],
        }


def _cramped(radii: Sequence[float], room: Box) -> Array:
    """The last measure of the lettering may have taken a hair of the air between the discs."""
    centres = packed_circles(radii, room, gap=0.5)
    if centres is None:
        raise ChartError(NO_FIT)
    return centres
