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
from abaque.layout.paper.ids import unused
from abaque.layout.paper.scene import Item, Path, Shape, Text, moved, turned
from abaque.layout.paper.shading import rings
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.scales.track import Track
from abaque.layout.text.block import Label


@dataclass(frozen=True)
class ToolPart:
    number: int
    card: BaseGeometry  # what it covers in use
    ink: Sequence[Item]
    labels: Sequence[Label]
    scales: Mapping[str, Track]
    warnings: Sequence[str]

    @classmethod
    def of(
        cls, number: int, card: BaseGeometry, canvas: LabelCanvas, stacks: Sequence[Stack], context: LayoutContext
    ) -> ToolPart:
        own = [stack for stack in stacks if stack.scale.part == number]
        for stack in own:
            stack.draw(canvas)
        lettering = {id(item) for label in canvas.labels for item in label.items}
        ink = [item for item in canvas.items(context.style) if id(item) not in lettering]
        return cls(
            number, card, ink, canvas.labels, dict(pair for stack in own for pair in stack.tracks()), canvas.warnings
        )

    @property
    def items(self) -> list[Item]:
        return [*self.ink, *(item for label in self.labels for item in label.items)]

    def moved(self, x: float, y: float, angle: float = 0) -> ToolPart:
        """Turned about the origin, then shifted."""

        def there(points: Array) -> Array:
            return np.asarray(turned(points, angle) + np.array([x, y]))

        def track(own: Track) -> Track:
            return Track(own.low, own.high, lambda values: there(own.locate(values)))

        return replace(
            self,
            card=shapely.transform(self.card, there),
            ink=[moved(item, x, y, angle) for item in self.ink],
            labels=[Label(tuple(moved(i, x, y, angle) for i in own.items), there(own.corners)) for own in self.labels],
            scales={stem: track(own) for stem, own in self.scales.items()},
        )

    def outlined(self) -> ToolPart:
        return replace(self, ink=[*self.ink, Path(rings(self.card), "scale", f"outline-{self.number}")])

    def under(self, cover: BaseGeometry) -> ToolPart:
        """What is still seen. A label that is partly hidden would be misread, so it goes."""
        labels = [label for label in self.labels if not cover.dwithin(shapely.Polygon(label.corners), 0.2)]
        shrunk = cover.buffer(-0.01)
        shapely.prepare(shrunk)
        return replace(self, ink=[seen for item in self.ink for seen in _seen(item, shrunk)], labels=labels)


def as_pattern(parts: Sequence[ToolPart]) -> ChartBody:
    """With cuts, folds and print apart, for a cutting machine."""
    items = [item for part in parts for item in part.items]
    layers = {name: [item for item in items if item.role == name] for name in ("cut", "fold")}
    layers["print"] = [item for item in items if item.role not in layers]
    return _figure(parts, layers)


def as_used(parts: Sequence[ToolPart], movable: bool, over: Sequence[Item]) -> ChartBody:
    """The lowest part first. Where they are to move, each is whole and opaque; else what is hidden is left out."""
    layers: dict[str, list[Item]] = {}
    for index, part in enumerate(own.outlined() for own in parts):
        if movable:
            layers[f"part-{part.number}"] = [Shape(rings(part.card), "card"), *part.items]
        else:
            cover = shapely.union_all([other.card for other in parts[index + 1 :]])
            layers[f"part-{part.number}"] = (part if cover.is_empty else part.under(cover)).items
    uncovered = tuple(item for part in parts for item in part.items)
    return replace(_figure(parts, {**layers, "print": list(over)}), uncovered=uncovered)


def _figure(parts: Sequence[ToolPart], layers: Mapping[str, Sequence[Item]]) -> ChartBody:
    ids, items = set[str](), list[Item]()
    for item in (item for layer in layers.values() for item in layer):
        if not isinstance(item, Text) and item.id:
            ids.add(id := unused(item.id, ids))
            item = replace(item, id=id)
        items.append(item)
    return ChartBody(
        items=tuple(items),
        scales={stem: track for part in parts for stem, track in part.scales.items()},
        reading_percent={},
        warnings=tuple(warning for part in parts for warning in part.warnings),
        layers=tuple((name, len(layer)) for name, layer in layers.items()),
    )


def _seen(item: Item, cover: BaseGeometry) -> Iterator[Item]:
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
        yield from [replace(item, pieces=rings(rest))] if (rest := whole - cover).area else []
    elif (
        item.id is None or item.id.startswith(("outline", "band")) or not shapely.contains_xy(cover, *item.pieces[0][0])
    ):
        pieces = tuple(shapely.get_coordinates(part) for part in shapely.get_parts(whole - cover) if part.length)
        yield from [replace(item, pieces=pieces)] if pieces else []
