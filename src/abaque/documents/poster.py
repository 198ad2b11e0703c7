"""A wall chart across ordinary sheets, true to scale, with overlap, crop marks and an assembly map."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from abaque.documents.document import Document, text_context, title_of
from abaque.documents.typography import Typographer, placed
from abaque.drawing.sheet import Sheet
from abaque.errors import ChartError
from abaque.layout.callout import arrowhead
from abaque.layout.context import LayoutContext
from abaque.layout.furniture.printers_ruler import ruler
from abaque.layout.paper.page import Page
from abaque.layout.paper.scene import Box, Item, Path, Scene, Shape, Text, line, moved, turned
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.text import fonts
from abaque.layout.text.block import stacked
from abaque.layout.text.lettering import set_line
from abaque.layout.text.phrase import phrase
from abaque.render.canvas import DocumentPage
from abaque.spec.chart_spec import ChartSpec

_OVERLAP = 10  # mm
_MAX_TILES = 100
_BLEED = 4.5  # mm that a letter on the cut may reach into the margin


@dataclass(frozen=True)
class _Tile:
    name: str
    window: Box  # of the poster
    followed: tuple[bool, bool]  # by a tile to its right, and by one below


def poster(spec: ChartSpec, sheet: Sheet, tile_pages: Sequence[Page]) -> Document:
    inked = sheet.page.printable.grown(1.4)
    page = min(reversed(tile_pages), key=lambda page: math.prod(_counts(inked, page)))
    count = math.prod(_counts(inked, page))
    if min(page.width, page.height) < 100:
        raise ChartError("tile: the sheets are too small; use A6 or larger")
    if count == 1 or sorted((page.width, page.height)) == sorted((sheet.page.width, sheet.page.height)):
        raise ChartError("tile: the chart fits on one such sheet; give a larger paper, as in --paper A1 --tile A4")
    if count > _MAX_TILES:
        raise ChartError(f"tile: it would take more than the limit of {_MAX_TILES} sheets; use larger ones")
    context = text_context(spec, page, sheet.scene.style, sheet.language)
    tiles = list(_tiles(inked, page))
    leaves = [DocumentPage(_map(context, sheet.scene, tiles), context.formatter.word("assembly"))]
    leaves += [DocumentPage(_tile_page(context, sheet.scene, tile), tile.name) for tile in tiles]
    return Document(leaves, title_of(context), sheet.language, sheet.warnings)


def _counts(inked: Box, page: Page) -> list[int]:
    """Columns and rows."""
    return [max(1, math.ceil(count)) for count in (inked.size - _OVERLAP) / (page.printable.size - _OVERLAP)]


def _tiles(inked: Box, page: Page) -> Iterator[_Tile]:
    """All of one size, so that none holds a mere sliver."""
    columns, rows = _counts(inked, page)
    step = (inked.size - _OVERLAP) / (columns, rows)
    for row in range(rows):
        for column in range(columns):
            left, top = inked.left + column * step[0], inked.top - row * step[1]
            window = Box(left, top - step[1] - _OVERLAP, left + step[0] + _OVERLAP, top)
            yield _Tile(f"{row + 1}–{column + 1}", window, (column + 1 < columns, row + 1 < rows))


def _tile_page(context: LayoutContext, scene: Scene, tile: _Tile) -> Scene:
    page, window = context.page, tile.window
    shift = page.printable.left - window.left, page.printable.top - window.top
    items = [moved(part, *shift) for item in scene.items if (part := _within(item, window))]
    box = Box(window.left + shift[0], window.bottom + shift[1], window.right + shift[0], window.top + shift[1])
    for (x, y), (across, up) in zip(box.ring[:4], ((-1, -1), (1, -1), (1, 1), (-1, 1)), strict=True):
        items += [line("tick", (x + across, y), (x + 5 * across, y)), line("tick", (x, y + up), (x, y + 5 * up))]
    # Where the cut edges of the next tiles come to lie.
    x, y = box.right - _OVERLAP, box.bottom + _OVERLAP
    seams = [
        [((x, box.top + 0.5), (0, -1)), ((x, box.bottom - 0.5), (0, 1))],
        [((box.left - 0.5, y), (1, 0)), ((box.right + 0.5, y), (-1, 0))],
    ]
    for followed, arrows in zip(tile.followed, seams, strict=True):
        items += [arrowhead(np.array(tip), np.array(way, float), 3, "text") for tip, way in arrows if followed]
    # In the first spot of the margins where no letter of the chart reaches out.
    name = set_line(context.formatter.say("sheet", tile.name), 7, "note")
    outliers = [fonts.ink(item) for item in items if isinstance(item, Text) and not box.holds(fonts.ink(item))]
    spots = [
        name.at((at, level), 0, 0)
        for level in (box.bottom - 4, box.top + 2.4)
        for at in np.arange(box.left + 3, x - name.width - 2, 6)
    ]
    free = (
        s for s in spots if not any(shapely.Polygon(s.corners).dwithin(shapely.Polygon(ink), 1) for ink in outliers)
    )
    return Scene(page.width, page.height, (*items, *next(free, spots[0]).items), scene.style)


def _within(item: Item, window: Box) -> Item | None:
    """Lines are cut at the window. Of a text, the letters stay that fit; the overlap holds each whole somewhere."""
    if isinstance(item, Text):
        if window.holds(fonts.ink(item)):
            return item
        if not shapely.Polygon(fonts.ink(item)).intersects(shapely.Polygon(window.ring)):
            return None
        letters = [_part(item, k, k + 1) for k in range(len(item.text))]
        kept = [
            k
            for k, letter in enumerate(letters)
            if window.grown(_BLEED).holds(fonts.ink(letter)) and letter.text.strip()
        ]
        return _part(item, kept[0], kept[-1] + 1) if kept else None
    if not item.pieces or window.holds(np.vstack(item.pieces)):
        return item
    if isinstance(item, Shape):
        rings = (
            shapely.clip_by_rect(shapely.Polygon(piece).buffer(0), *window.ring[[0, 2]].ravel())
            for piece in item.pieces
        )
        turns = [shapely.LinearRing(piece).is_ccw for piece in item.pieces]
        parts = [
            shapely.orient_polygons(p, exterior_cw=not ccw).exterior
            for ring, ccw in zip(rings, turns, strict=True)
            for p in shapely.get_parts(ring)
            if not p.is_empty
        ]
    else:
        parts = list(
            shapely.get_parts(
                shapely.clip_by_rect(shapely.MultiLineString(list(item.pieces)), *window.ring[[0, 2]].ravel())
            )
        )
    pieces = tuple(shapely.get_coordinates(part) for part in parts if not part.is_empty)
    return replace(item, pieces=pieces) if pieces else None


def _part(text: Text, start: int, end: int) -> Text:
    x, y = turned(np.array([fonts.width(text.text[:start], text.face, text.size), 0]), text.angle)
    return replace(text, text=text.text[start:end], x=text.x + x, y=text.y + y)


def _map(context: LayoutContext, scene: Scene, tiles: Sequence[_Tile]) -> Scene:
    """The chart's heavy lines in outline, under the tiles' numbers."""
    page, formatter = context.page, context.formatter
    area = page.printable.grown(-3)
    type = Typographer(area.width, round(10 * page.zoom, 1))
    steps = formatter.say("assembling", str(len(tiles)), formatter.amount(_OVERLAP, "mm"))
    head = stacked(
        [type.title(formatter.word("assembly")), type.title(title_of(context), 1.1), type.paragraph(steps)], type.air
    )
    foot = ruler(context, area.width)
    room = area.inset(0, foot.height + 5, 0, head.height + 5)
    scale = (room.size / (scene.width, scene.height)).min()
    origin = room.place(np.array([0.5, 0.5])) - scale * np.array([scene.width, scene.height]) / 2
    heavy = (
        i for i in scene.items if isinstance(i, Path) and i.role in ("frame", "stem", "pivot", "family1", "family2")
    )
    canvas = LabelCanvas(area)
    canvas.breakable += [Path(tuple(origin + scale * piece for piece in path.pieces), "grid-fine") for path in heavy]
    for tile in tiles:
        ring = origin + scale * tile.window.ring
        canvas.draw(line("scale", *ring))
        canvas.offer(set_line(phrase(tile.name, face="bold"), type.size).at(ring[:4].mean(axis=0)))
    text = placed([(head, area.top), (foot, area.bottom + foot.height)], area.left)
    return Scene(page.width, page.height, (*canvas.items(scene.style), *text), scene.style)
