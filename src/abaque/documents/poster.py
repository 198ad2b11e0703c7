"""A wall chart across ordinary sheets, true to scale, with overlap, crop marks and an assembly map."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from abaque.documents.document import Document, text_context, title_of
from abaque.documents.typography import Typographer, place_blocks
from abaque.drawing.sheet import Sheet
from abaque.errors import ChartError
from abaque.layout.callout import arrowhead
from abaque.layout.context import LayoutContext
from abaque.layout.furniture.printers_ruler import printers_ruler
from abaque.layout.paper.page import Page
from abaque.layout.paper.scene import Box, Item, Path, Scene, Shape, Text, line, move_item, rotate
from abaque.layout.scales.label_canvas import LabelCanvas
from abaque.layout.text import fonts
from abaque.layout.text.block import stack_blocks
from abaque.layout.text.lettering import set_line
from abaque.layout.text.phrase import phrase
from abaque.render.canvas import DocumentPage
from abaque.spec.chart_spec import ChartSpec

_OVERLAP = 10  # mm that neighbouring tiles share, to glue on
_MAX_TILES = 100  # more than anyone would paste together
_BLEED = 4.5  # mm that a letter on the cut may reach into the margin
_OVERHANG = 1.4  # mm by which a sheet's labels may reach into its margin
_SMALLEST_TILE = 100  # mm: the shorter side of A6, roughly
_CROP_MARK = 5  # mm from a corner to the far end of its marks
_SEAM_ARROW = 3  # mm long
_NAME_SIZE = 7  # points
_NAME_BELOW, _NAME_ABOVE = 4, 2.4  # mm from the tile's edge to the baseline of its name
_NAME_STEP = 6  # mm between the places that are tried for it
_MAP_INSET, _MAP_AIR = 3, 5  # mm inside the margins, and above and below the map
_HEAVY_ROLES = ("frame", "stem", "pivot", "family1", "family2")  # enough lines to know the chart by


@dataclass(frozen=True)
class _Tile:
    """One sheet of a poster."""

    name: str
    window: Box  # of the poster
    followed: tuple[bool, bool]  # by a tile to its right, and by one below


def poster(spec: ChartSpec, sheet: Sheet, tile_pages: Sequence[Page]) -> Document:
    """Return a large sheet cut into overlapping pages to glue together, after a page that shows how; ready to save.

    Of the paper sizes in `tile_pages`, it uses the one that needs the fewest pages.
    """
    inked = sheet.page.printable.grown(_OVERHANG)
    page = min(reversed(tile_pages), key=lambda page: math.prod(_counts(inked, page)))
    count = math.prod(_counts(inked, page))
    if min(page.width, page.height) < _SMALLEST_TILE:
        raise ChartError("tile: the sheets are too small; use A6 or larger")
    if count == 1 or sorted((page.width, page.height)) == sorted((sheet.page.width, sheet.page.height)):
        raise ChartError("tile: the chart fits on one such sheet; give a larger paper, as in --paper A1 --tile A4")
    if count > _MAX_TILES:
        raise ChartError(f"tile: it would take more than the limit of {_MAX_TILES} sheets; use larger ones")
    context = text_context(spec, page, sheet.scene.style, sheet.language)
    tiles = list(_tiles(inked, page))
    pages = [DocumentPage(_assembly_page(context, sheet.scene, tiles), context.formatter.word("assembly"))]
    pages += [DocumentPage(_tile_page(context, sheet.scene, tile), tile.name) for tile in tiles]
    return Document(pages, title_of(context), sheet.language, sheet.warnings)


def _counts(inked: Box, page: Page) -> list[int]:
    """Return [columns, rows] of overlapping pages of this size that cover `inked`, the poster's printed area."""
    return [max(1, math.ceil(count)) for count in (inked.size - _OVERLAP) / (page.printable.size - _OVERLAP)]


def _tiles(inked: Box, page: Page) -> Iterator[_Tile]:
    """Yield the overlapping rectangles into which a poster's printed area, `inked`, is cut, row by row from the top.

    All have one size. Each comes with a name such as "1–2", and whether another follows to its right and below.
    """
    columns, rows = _counts(inked, page)
    step = (inked.size - _OVERLAP) / (columns, rows)
    for row in range(rows):
        for column in range(columns):
            left, top = inked.left + column * step[0], inked.top - row * step[1]
            window = Box(left, top - step[1] - _OVERLAP, left + step[0] + _OVERLAP, top)
            yield _Tile(f"{row + 1}–{column + 1}", window, (column + 1 < columns, row + 1 < rows))


def _tile_page(context: LayoutContext, scene: Scene, tile: _Tile) -> Scene:
    """Return the page for one rectangle of a poster: its content, crop marks, arrows for gluing and name."""
    page, window = context.page, tile.window
    shift = page.printable.left - window.left, page.printable.top - window.top
    items = [move_item(part, *shift) for item in scene.items if (part := _clip_item(item, window))]
    box = Box(window.left + shift[0], window.bottom + shift[1], window.right + shift[0], window.top + shift[1])
    for (x, y), (across, up) in zip(box.ring[:4], ((-1, -1), (1, -1), (1, 1), (-1, 1)), strict=True):
        items += [
            line("tick", (x + across, y), (x + _CROP_MARK * across, y)),
            line("tick", (x, y + up), (x, y + _CROP_MARK * up)),
        ]
    # Where the cut edges of the next tiles come to lie.
    x, y = box.right - _OVERLAP, box.bottom + _OVERLAP
    seams = [
        [((x, box.top + 0.5), (0, -1)), ((x, box.bottom - 0.5), (0, 1))],
        [((box.left - 0.5, y), (1, 0)), ((box.right + 0.5, y), (-1, 0))],
    ]
    for followed, arrows in zip(tile.followed, seams, strict=True):
        items += [
            arrowhead(np.array(tip), np.array(way, float), _SEAM_ARROW, "text") for tip, way in arrows if followed
        ]
    # In the first spot of the margins where no letter of the chart reaches out.
    name = set_line(context.formatter.fill_in("sheet", tile.name), _NAME_SIZE, "note")
    outliers = [
        fonts.ink_corners(item)
        for item in items
        if isinstance(item, Text) and not box.contains(fonts.ink_corners(item))
    ]
    spots = [
        name.at((at, level), 0, 0)
        for level in (box.bottom - _NAME_BELOW, box.top + _NAME_ABOVE)
        for at in np.arange(box.left + 3, x - name.width - 2, _NAME_STEP)  # clear of the crop mark and the arrow
    ]
    free = (
        s for s in spots if not any(shapely.Polygon(s.corners).dwithin(shapely.Polygon(ink), 1) for ink in outliers)
    )
    return Scene(page.width, page.height, (*items, *next(free, spots[0]).items), scene.style)


def _clip_item(item: Item, window: Box) -> Item | None:
    """Return what lies within the rectangle `window` of a text, line or shape; None if nothing does."""
    if isinstance(item, Text):
        return _clip_text(item, window)
    if not item.pieces or window.contains(np.vstack(item.pieces)):
        return item
    bounds = window.ring[[0, 2]].ravel()
    parts = []
    if isinstance(item, Shape):
        for piece in item.pieces:
            clipped = shapely.clip_by_rect(shapely.Polygon(piece).buffer(0), *bounds)
            is_hole = not shapely.LinearRing(piece).is_ccw
            polygons = [polygon for polygon in shapely.get_parts(clipped) if not polygon.is_empty]
            parts += [shapely.orient_polygons(polygon, exterior_cw=is_hole).exterior for polygon in polygons]
    else:
        parts += list(shapely.get_parts(shapely.clip_by_rect(shapely.MultiLineString(list(item.pieces)), *bounds)))
    pieces = tuple(shapely.get_coordinates(part) for part in parts if not part.is_empty)
    return replace(item, pieces=pieces) if pieces else None


def _clip_text(text: Text, window: Box) -> Text | None:
    """Return the text cut down to the letters in the rectangle `window` or up to 4.5 mm beyond it; None if none is."""
    if window.contains(fonts.ink_corners(text)):
        return text
    if not shapely.Polygon(fonts.ink_corners(text)).intersects(shapely.Polygon(window.ring)):
        return None
    with_bleed = window.grown(_BLEED)
    letters = [_substring(text, k, k + 1) for k in range(len(text.text))]
    kept = [
        k for k, letter in enumerate(letters) if with_bleed.contains(fonts.ink_corners(letter)) and letter.text.strip()
    ]
    return _substring(text, kept[0], kept[-1] + 1) if kept else None


def _substring(text: Text, start: int, end: int) -> Text:
    """Return the letters from `start` up to `end` as a Text that stands where they did."""
    x, y = rotate(np.array([fonts.width(text.text[:start], text.face, text.size), 0]), text.angle)
    return replace(text, text=text.text[start:end], x=text.x + x, y=text.y + y)


def _assembly_page(context: LayoutContext, scene: Scene, tiles: Sequence[_Tile]) -> Scene:
    """Return the page on how to glue a poster together: instructions, and a miniature with each piece named."""
    page, formatter = context.page, context.formatter
    area = page.printable.grown(-_MAP_INSET)
    typographer = Typographer(area.width, round(10 * page.zoom, 1))
    steps = formatter.fill_in("assembling", str(len(tiles)), formatter.amount(_OVERLAP, "mm"))
    head = stack_blocks(
        [
            typographer.title(formatter.word("assembly")),
            typographer.title(title_of(context), 1.1),
            typographer.paragraph(steps),
        ],
        typographer.gap,
    )
    foot = printers_ruler(context, area.width)
    room = area.inset(0, foot.height + _MAP_AIR, 0, head.height + _MAP_AIR)
    scale = (room.size / (scene.width, scene.height)).min()
    origin = room.to_paper(np.array([0.5, 0.5])) - scale * np.array([scene.width, scene.height]) / 2
    heavy = (item for item in scene.items if isinstance(item, Path) and item.role in _HEAVY_ROLES)
    canvas = LabelCanvas(area)
    canvas.breakable += [Path(tuple(origin + scale * piece for piece in path.pieces), "grid-fine") for path in heavy]
    for tile in tiles:
        ring = origin + scale * tile.window.ring
        canvas.draw(line("scale", *ring))
        canvas.write_if_free(set_line(phrase(tile.name, face="bold"), typographer.size).at(ring[:4].mean(axis=0)))
    text = place_blocks([(head, area.top), (foot, area.bottom + foot.height)], area.left)
    return Scene(page.width, page.height, (*canvas.items(scene.style), *text), scene.style)
