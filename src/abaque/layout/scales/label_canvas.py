"""The drawing in progress: what is on it, which room is taken, and where lines must give way to labels."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, product

import numpy as np
import shapely
from numpy.typing import NDArray

from abaque.formula.expression import Array
from abaque.layout.paper.ids import unused_id
from abaque.layout.paper.polyline import truncate
from abaque.layout.paper.scene import Box, Item, Path, Text
from abaque.layout.paper.style import Style
from abaque.layout.text.block import Label

_CELL = 15  # mm; the side of a cell in the index of taken room, about the width of a long label
LABEL_MARGIN = 0.25  # mm that labels keep from each other and from lines
_SHORTEST_PIECE = 1.8  # mm; a shorter piece of line looks like a minus sign
_BLEED = 1.2  # mm by which a label may overhang a chart's area, into the air around it
_CLEARING = 0.4  # mm round a label at which a line stops, so that it does not seem to touch the digits


class LabelCanvas:
    """The items drawn so far in one area, in three layers, and the room that labels and solid lines have taken."""

    def __init__(self, area: Box) -> None:
        self.area = area
        self.under: list[Item] = []  # shading
        self.breakable: list[Path] = []  # lines that stop short of the labels on them
        self.over: list[Item] = []
        self.labels: list[Label] = []  # their items are among those over
        self.ids: set[str] = set()
        self.warnings: list[str] = []
        self._taken: list[shapely.Geometry] = []
        self._cells: dict[tuple[int, ...], list[shapely.Geometry]] = defaultdict(list)
        self._clearings: list[shapely.Geometry] = []

    @classmethod
    def around(cls, area: Box) -> "LabelCanvas":
        """Return an empty canvas, which collects what is drawn and keeps labels apart, for this area plus 1.2 mm."""
        return cls(area.grown(_BLEED))

    def draw(self, *items: Item, solid: bool = False) -> None:
        """Add texts, lines or shapes that are never cut to make room for a label.

        No later label is put on a `solid` one.
        """
        self.over += items
        for item in items:
            if solid and not isinstance(item, Text):
                for piece in item.pieces:
                    self.reserve(piece)

    def draw_past_labels(self, path: Path, style: Style) -> None:
        """Add a line with a gap at each label that it meets. No later label is put on it."""
        clearings = [shapely.Polygon(label.corners).buffer(_CLEARING, join_style="mitre") for label in self.labels]
        self.draw(*_cut_at_clearings([path], clearings, style), solid=True)

    def is_free(self, corners: Array, margin: float = LABEL_MARGIN, lines: bool = True) -> bool:
        """Return whether a polygon lies within the canvas and `margin` mm clear of all labels.

        With `lines`, it must also be clear of the lines that labels may not cover.
        """
        if not self.area.contains(corners):
            return False
        near = [other for cell in _cells(corners, margin) for other in self._cells.get(cell, ())]
        near = near if lines else [other for other in near if isinstance(other, shapely.Polygon)]
        return not (near and shapely.dwithin(shapely.polygons(corners), near, margin).any())

    def are_free(self, corners: Array, margin: float = LABEL_MARGIN) -> NDArray[np.bool_]:
        """Return for each polygon, (n, corners, 2), whether it is in the canvas, clear of labels and solid lines."""
        free = self.area.contains(corners)
        if self._taken and len(corners):
            hits = shapely.STRtree(self._taken).query(shapely.polygons(corners), "dwithin", margin)
            free[hits[0]] = False
        return free

    def clear_of_labels(self, dots: Array) -> Array:
        """Return those of the (n, 2) dots that touch no label and no solid line."""
        specks = np.repeat(dots[:, None], 4, axis=1) + 0.01 * np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
        return np.asarray(dots[self.are_free(specks)])

    def new_id(self, id: str) -> str:
        """Take and return an id that is new on this canvas: `id` itself, or `id` with "again-" in front."""
        id = unused_id(id, self.ids)
        self.ids.add(id)
        return id

    def write(self, label: Label, clearing: Array | None = None) -> None:
        """Add a label, even if it overlaps something.

        Grid lines and the like are cut out of the polygon `clearing`, if given.
        """
        self.over += label.items
        self.labels.append(label)
        corners = label.corners if clearing is None else clearing
        self._take(shapely.Polygon(corners), corners)
        if clearing is not None:
            self._clearings.append(self._taken[-1])

    def write_if_free(self, label: Label, margin: float = LABEL_MARGIN) -> bool:
        """Add the label if there is room for it, and return whether there was."""
        free = self.is_free(label.corners, margin)
        if free:
            self.write(label)
            self._clearings.append(shapely.buffer(self._taken[-1], _CLEARING, join_style="mitre"))
        return free

    def reserve(self, points: Array) -> None:
        """Keep later labels off a polyline, without drawing it."""
        self._take(shapely.LineString(points), points)

    def items(self, style: Style) -> tuple[Item, ...]:
        """Return all texts, lines and shapes in drawing order: shading, lines with gaps cut for labels, the rest."""
        return (*self.under, *_cut_at_clearings(self.breakable, self._clearings, style), *self.over)

    def _take(self, geometry: shapely.Geometry, points: Array) -> None:
        """Record the geometry as room that labels must avoid, in each square of the spatial index that it spans."""
        self._taken.append(geometry)
        for cell in _cells(points, 0):
            self._cells[cell].append(geometry)


def _cells(points: Array, margin: float) -> Iterator[tuple[int, ...]]:
    """Return the (column, row) of each 15 mm square within `margin` mm of the points' bounding box."""
    spans = []
    for coordinates in points.T.tolist():
        first, last = (min(coordinates) - margin) // _CELL, (max(coordinates) + margin) // _CELL
        spans.append(range(int(first), int(last) + 1))
    return product(*spans)


def _cut_at_clearings(paths: Sequence[Path], clearings: Sequence[shapely.Geometry], style: Style) -> Iterator[Path]:
    """Yield the lines with gaps cut where they cross `clearings`, the polygons round labels.

    One cut away whole is dropped.
    """
    pieces = [piece for path in paths for piece in path.pieces]
    if not pieces:
        return
    owners = np.repeat(range(len(pieces)), [len(piece) for piece in pieces])
    rests = np.asarray(shapely.linestrings(np.concatenate(pieces), indices=owners))
    tree = shapely.STRtree(clearings)
    cut, cutter = tree.query(rests, "intersects")
    order = np.lexsort((cutter, cut))
    cut, cutter = cut[order], cutter[order]
    # All lines lose their first clearing together, then their second.
    turns = np.arange(len(cut)) - np.searchsorted(cut, cut)
    for turn in range(turns.max(initial=-1) + 1):
        lines_cut, clearings_met = cut[turns == turn], cutter[turns == turn]
        rests[lines_cut] = shapely.difference(rests[lines_cut], tree.geometries[clearings_met])
    remains = zip(pieces, rests, np.isin(range(len(pieces)), cut), strict=True)
    for path in paths:
        kept = []
        for piece, rest, was_cut in islice(remains, len(path.pieces)):
            kept += list(_without_stubs(rest, piece[-1], sum(style.pens[path.role].dash))) if was_cut else [piece]
        if kept:
            yield replace(path, pieces=tuple(kept))


def _without_stubs(rest: shapely.Geometry, end: Array, period: float) -> Iterator[Array]:
    """Yield the pieces of a cut line, without any stub that would read as a minus sign before a number.

    `end` is the last point of the uncut line, and `period` the length in mm of its dash pattern, or 0.
    """
    parts = shapely.get_parts(rest)
    for part, length in zip(parts, shapely.length(parts).tolist(), strict=True):
        if length > _SHORTEST_PIECE:
            points, stub = shapely.get_coordinates(part), length % period if period else math.inf
            if not 0 < stub < _SHORTEST_PIECE or math.dist(points[-1], end) < 1e-3:
                yield points
            elif length - stub > _SHORTEST_PIECE:
                yield truncate(points, length - stub)


def spread_out(wanted: Array, sizes: Array, bounds: tuple[float, float]) -> Array:
    """Return the centres nearest to the rising `wanted` ones at which blocks of these sizes do not overlap.

    All stay within `bounds`. The method is that of pooling adjacent violators.
    """
    packed = np.cumsum(sizes) - sizes / 2
    pools: list[list[float]] = []
    for slack in wanted - packed:
        pools.append([slack])
        while len(pools) > 1 and np.mean(pools[-2]) > np.mean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    slacks = np.concatenate([np.full(len(pool), np.mean(pool)) for pool in pools])
    return np.asarray(packed + np.clip(slacks, bounds[0], bounds[1] - sizes.sum()))
