"""The parts of a tool: laid out side by side as a pattern, or upon each other as they are used."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from abaque.formula.expression import Array
from abaque.kinds.tools.stack import Stack
from abaque.layout.body import ChartBody
from abaque.layout.context import LayoutContext
from abaque.layout.paper.ids import unused_id
from abaque.layout.paper.scene import Item, Path, Shape, Text, move_item, rotate
from abaque.layout.paper.shading import rings
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.scales.track import Track
from abaque.layout.text.block import Label

_LABEL_MARGIN = 0.2  # mm; a label that is nearer to a cover looks cut
_COVER_SHRINK = 0.01  # mm, so that the ticks which end on a cover's very edge are still seen


@dataclass(frozen=True)
class ToolPart:
    """One piece of card of a tool, with all that is printed on it, in mm."""

    number: int
    card: BaseGeometry  # what it covers in use
    ink: Sequence[Item]  # all but the labels
    labels: Sequence[Label]
    scales: Mapping[str, Track]  # by id prefix
    warnings: Sequence[str]

    @classmethod
    def from_canvas(
        cls, number: int, card: BaseGeometry, canvas: LabelCanvas, stacks: Sequence[Stack], context: LayoutContext
    ) -> ToolPart:
        """Draw the scales that belong to piece `number` of a slide rule on the canvas, and return that piece of card.

        It holds the outline `card`, and all the lines, labels and warnings that are on the canvas.
        """
        part_stacks = [stack for stack in stacks if stack.scale.part == number]
        for stack in part_stacks:
            stack.draw(canvas)
        lettering = {id(item) for label in canvas.labels for item in label.items}
        ink = [item for item in canvas.items(context.style) if id(item) not in lettering]
        scales = dict(pair for stack in part_stacks for pair in stack.tracks())
        return cls(number, card, ink, canvas.labels, scales, canvas.warnings)

    @property
    def items(self) -> list[Item]:
        """All that is printed on this piece of card: its lines and shapes, and then its labels."""
        return [*self.ink, *(item for label in self.labels for item in label.items)]

    def moved(self, x: float, y: float, angle: float = 0) -> ToolPart:
        """Return a copy that is turned about the origin by `angle` degrees, and then shifted by (x, y) mm."""

        def move_points(points: Array) -> Array:
            return np.asarray(rotate(points, angle) + np.array([x, y]))

        def move_track(track: Track) -> Track:
            return Track(track.low, track.high, lambda values: move_points(track.locate(values)))

        def move_label(label: Label) -> Label:
            return Label(tuple(move_item(item, x, y, angle) for item in label.items), move_points(label.corners))

        return replace(
            self,
            card=shapely.transform(self.card, move_points),
            ink=[move_item(item, x, y, angle) for item in self.ink],
            labels=[move_label(label) for label in self.labels],
            scales={id_prefix: move_track(track) for id_prefix, track in self.scales.items()},
        )

    def with_outline(self) -> ToolPart:
        """Return a copy of this piece of card with its outline drawn."""
        return replace(self, ink=[*self.ink, Path(rings(self.card), "scale", f"outline-{self.number}")])

    def visible_under(self, cover: BaseGeometry) -> ToolPart:
        """Return a copy of this piece of card without the print that the region `cover` hides.

        A label that is only partly hidden is removed too, as it would be misread.
        """
        labels = [label for label in self.labels if not cover.dwithin(shapely.Polygon(label.corners), _LABEL_MARGIN)]
        shrunk = cover.buffer(-_COVER_SHRINK)
        shapely.prepare(shrunk)
        return replace(self, ink=[seen for item in self.ink for seen in _visible_rest(item, shrunk)], labels=labels)


def as_pattern(parts: Sequence[ToolPart]) -> ChartBody:
    """Return a slide rule's pieces as a drawing to cut out, with cuts, folds and print in separate layers."""
    items = [item for part in parts for item in part.items]
    layers = {name: [item for item in items if item.role == name] for name in ("cut", "fold")}
    layers["print"] = [item for item in items if item.role not in layers]
    return _to_body(parts, layers)


def as_assembled(parts: Sequence[ToolPart], movable: bool, over: Sequence[Item]) -> ChartBody:
    """Return a drawing of a slide rule's pieces laid on each other, the lowest first, with the items `over` on top.

    If they are `movable`, each is drawn whole and opaque. Otherwise what is hidden is left out.
    """
    layers: dict[str, list[Item]] = {}
    for index, part in enumerate(bare.with_outline() for bare in parts):
        if movable:
            layers[f"part-{part.number}"] = [Shape(rings(part.card), "card"), *part.items]
        else:
            cover = shapely.union_all([other.card for other in parts[index + 1 :]])
            layers[f"part-{part.number}"] = (part if cover.is_empty else part.visible_under(cover)).items
    uncovered = tuple(item for part in parts for item in part.items)
    return replace(_to_body(parts, {**layers, "print": list(over)}), uncovered=uncovered)


def _to_body(parts: Sequence[ToolPart], layers: Mapping[str, Sequence[Item]]) -> ChartBody:
    """Return a drawn chart made of these layers' items, with unique ids, and with the scales and warnings of the
    pieces.
    """
    ids, items = set[str](), list[Item]()
    for item in (item for layer in layers.values() for item in layer):
        if not isinstance(item, Text) and item.id:
            id = unused_id(item.id, ids)
            ids.add(id)
            item = replace(item, id=id)
        items.append(item)
    return ChartBody(
        items=tuple(items),
        scales={id_prefix: track for part in parts for id_prefix, track in part.scales.items()},
        reading_percent={},
        warnings=tuple(warning for part in parts for warning in part.warnings),
        layers=tuple((name, len(layer)) for name, layer in layers.items()),
    )


def _visible_rest(item: Item, cover: BaseGeometry) -> Iterator[Item]:
    """Yield the part of a line or a shape that the region `cover` does not hide, if any is left.

    A tick whose base is hidden is dropped altogether, and so is any text.
    """
    if isinstance(item, Text) or not item.pieces:
        return
    whole = (
        shapely.Polygon(item.pieces[0]).buffer(0)
        if isinstance(item, Shape)
        else shapely.MultiLineString(list(item.pieces))
    )
    if not cover.intersects(whole):
        yield item
    elif isinstance(item, Shape):
        rest = whole - cover
        if rest.area:
            yield replace(item, pieces=rings(rest))
    elif (
        item.id is None or item.id.startswith(("outline", "band")) or not shapely.contains_xy(cover, *item.pieces[0][0])
    ):
        pieces = tuple(shapely.get_coordinates(part) for part in shapely.get_parts(whole - cover) if part.length)
        if pieces:
            yield replace(item, pieces=pieces)
