"""A handbook of charts: cover, contents, and for each chart its sheet with a facing text."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from abaque.documents.document import Document, numbered, text_context, title_of
from abaque.documents.facing import cases_to_try, facing_text
from abaque.documents.typography import Typographer, placed, poured, text_area
from abaque.drawing.draw import Drawing
from abaque.drawing.sheet import Sheet
from abaque.errors import ChartError
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box, Item, Scene, moved
from abaque.layout.text.block import Block, beside, rule, stacked
from abaque.layout.text.language import Language
from abaque.layout.text.lettering import set_line, set_paragraph
from abaque.layout.text.phrase import phrase
from abaque.render.canvas import DocumentPage

Draw = Callable[[tuple[float, float] | None], Drawing]  # a chart's sheet, or its bare figure at a size


@dataclass(frozen=True)
class _Entry:
    title: str
    kind: str
    pages: Sequence[Scene]  # the text, then the sheet


def bound(charts: Iterable[Draw], language: Language, title: str | None) -> Document:
    entries, front = [], None
    remarks: list[str] = []
    samples: dict[str, tuple[Draw, str]] = {}  # for each kind a chart of one move, with its title
    for draw in charts:
        drawing = draw(None)
        sheet = drawing.approved()
        page = sheet.page.upright
        context = text_context(drawing.spec, page, sheet.scene.style, language)
        entries.append(_entry(context, sheet))
        remarks += (f"{entries[-1].title}: {warning}" for warning in sheet.warnings)
        if sheet.design.moves == 1 and drawing.spec.relation.freedom == 2 and not sheet.design.sides:
            samples.setdefault(sheet.design.kind, (draw, entries[-1].title))
        front = front or (context, draw)
    if front is None:
        raise ChartError("an atlas needs at least one chart")
    context, formatter = front[0], front[0].formatter
    title = title or formatter.word("atlas")
    # The number of contents pages does not depend on the page numbers in them.
    starts = [3 + len(_odd(context, [leaf.scene for leaf in _contents(context, entries, [0] * len(entries))]))]
    for entry in entries[:-1]:
        starts.append(starts[-1] + len(entry.pages))
    leaves = [
        DocumentPage(_cover(context, title, front[1])),
        DocumentPage(_using(context, list(samples.values())), formatter.word("using")),
    ]
    leaves += _contents(context, entries, starts)
    leaves += [DocumentPage(_blank(context))] * (starts[0] - 1 - len(leaves))
    leaves += [
        DocumentPage(scene, entry.title if k == 0 else "") for entry in entries for k, scene in enumerate(entry.pages)
    ]
    return Document([numbered(leaf, number) for number, leaf in enumerate(leaves, 1)], title, language, remarks)


def _type(context: LayoutContext, size: float = 11.5) -> Typographer:
    return Typographer(text_area(context.page).width, round(size * context.page.zoom, 1))


def _blank(context: LayoutContext, items: Sequence[Item] = ()) -> Scene:
    return Scene(context.page.width, context.page.height, tuple(items), context.style)


def _odd(context: LayoutContext, pages: list[Scene]) -> list[Scene]:
    """So that text stays on the left of a spread and sheets on the right."""
    return pages + [_blank(context)] * (1 - len(pages) % 2)


def _entry(context: LayoutContext, sheet: Sheet) -> _Entry:
    area, title = text_area(context.page), title_of(context)
    for size in (11.5, 10.5, 9.5, 8.5, 7.6):
        type = _type(context, size)
        blocks = facing_text(context, sheet, title, type)
        room = area.height - sum(block.height + type.air for block in blocks)
        pages = poured([*blocks, *cases_to_try(context, type, room)] if room > 0 else blocks, area, type.air)
        if len(pages) == 1:
            break
    text = _odd(context, [_blank(context, placed(blocks, area.left)) for blocks in pages])
    return _Entry(title, sheet.design.kind, [*text, sheet.scene])


def _cover(context: LayoutContext, title: str, draw: Draw) -> Scene:
    area, type = text_area(context.page), _type(context)
    bar = rule(area.width, "frame")
    subtitle = set_paragraph(
        phrase(context.formatter.word("atlas subtitle"), face="italic"), 1.5 * type.size, area.width, align=0.5
    )
    head = stacked([bar, type.title(title, 3.2 if len(title) < 60 else 1.8, 0.5), subtitle, bar], 3 * type.air, 0.5)
    top = area.top - 0.06 * area.height
    items = list(head.at((area.left + area.width / 2, top), 0.5, 1).items)
    with suppress(ChartError):  # the cover can do without its picture
        picture = draw((area.width, min(area.width, top - head.height - 12 - area.bottom))).approved().scene
        items += [
            moved(item, area.left, (area.bottom + top - head.height - picture.height) / 2) for item in picture.items
        ]
    return _blank(context, items)


def _using(context: LayoutContext, samples: Sequence[tuple[Draw, str]]) -> Scene:
    area, type, formatter = text_area(context.page), _type(context), context.formatter
    texts = [type.paragraph(formatter.word(f"using {topic}")) for topic in ("facing", "kinds", "printing")]
    text = stacked([type.title(formatter.word("using")), *texts], 2 * type.air)
    items, top = placed([(text, area.top)], area.left), area.top - text.height
    height = (top - area.bottom) / max(len(samples), 2)
    for draw, title in samples:
        caption = type.paragraph(phrase(title, face="italic"), "note")
        with suppress(ChartError):  # the page can do without its pictures
            picture = draw((area.width, height - caption.height - 4 * type.air)).approved().scene
            items += placed([(caption, top - 3 * type.air)], area.left)
            top -= height
            items += [moved(item, area.left, top) for item in picture.items]
    return _blank(context, items)


def _contents(context: LayoutContext, entries: Sequence[_Entry], starts: Sequence[int]) -> list[DocumentPage]:
    area, type, formatter = text_area(context.page), _type(context), context.formatter
    rows = []
    for entry, start in zip(entries, starts, strict=True):
        name = replace(type, width=0.72 * area.width).paragraph(entry.title)
        kind, number = (
            set_line(phrase(formatter.word(entry.kind), face="italic"), type.size, "note"),
            set_line(str(start), type.size),
        )
        gaps = Block(width=0.75 * area.width - name.width), Block(width=0.25 * area.width - kind.width - number.width)
        rows.append(
            stacked([beside([name, gaps[0], kind, gaps[1], number]), rule(area.width, "grid-fine")], 0.8 * type.air)
        )
    targets = {id(row): start for row, start in zip(rows, starts, strict=True)}
    return [
        DocumentPage(
            _blank(context, placed(blocks, area.left)),
            formatter.word("contents") if number == 0 else "",
            tuple(
                (Box(area.left, top - b.height, area.right, top), targets[id(b)])
                for b, top in blocks
                if id(b) in targets
            ),
        )
        for number, blocks in enumerate(
            poured([type.title(formatter.word("contents")), Block(), *rows], area, 1.3 * type.air)
        )
    ]
