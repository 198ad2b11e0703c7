"""A handbook of charts: cover, contents, and for each chart its sheet with a facing text."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from abaque.documents.document import Document, text_context, title_of, with_page_number
from abaque.documents.facing import cases_to_try, facing_text
from abaque.documents.typography import Typographer, paginate, place_blocks, text_area
from abaque.drawing.draw import Drawing
from abaque.drawing.sheet import Sheet
from abaque.errors import ChartError
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box, Item, Scene, move_item
from abaque.layout.text.block import Block, rule, side_by_side, stack_blocks
from abaque.layout.text.language import Language
from abaque.layout.text.lettering import set_line, set_paragraph
from abaque.layout.text.phrase import phrase
from abaque.render.canvas import DocumentPage

Draw = Callable[[tuple[float, float] | None], Drawing]  # a chart's sheet, or its bare figure at a size
_TYPE_SIZES = (11.5, 10.5, 9.5, 8.5, 7.6)  # points on A4, tried in turn until a facing text fits one page
_PAGES_BEFORE_CONTENTS = 2  # the cover, and how to use the atlas
_LONG_TITLE = 60  # letters; a longer title would take over the cover in the large type
_TITLE_SCALE, _LONG_TITLE_SCALE, _SUBTITLE_SCALE = 3.2, 1.8, 1.5  # times the size of the body text
_COVER_DROP = 0.06  # of the text area's height, left empty above the title
_COVER_AIR = 12  # mm, shared above and below the cover's picture
_TITLE_COLUMN, _KIND_COLUMN = 0.72, 0.75  # of the width: where a title in the contents must end, and its kind starts


@dataclass(frozen=True)
class _Entry:
    """One chart of the atlas, with its pages."""

    title: str
    kind: str
    pages: Sequence[Scene]  # the text, then the sheet


def bind_atlas(charts: Iterable[Draw], language: Language, title: str | None) -> Document:
    """Return a handbook's pages, ready to save: cover, directions, contents, and each chart with its text.

    Each of `charts` is a function that draws one chart.
    """
    entries, front = [], None
    remarks: list[str] = []
    samples: dict[str, tuple[Draw, str]] = {}  # for each kind a chart of one move, with its title
    for draw in charts:
        drawing = draw(None)
        sheet = drawing.checked_sheet()
        page = sheet.page.portrait
        context = text_context(drawing.spec, page, sheet.scene.style, language)
        entries.append(_entry(context, sheet))
        remarks += (f"{entries[-1].title}: {warning}" for warning in sheet.warnings)
        if sheet.design.moves == 1 and drawing.spec.relation.degrees_of_freedom == 2 and not sheet.design.sides:
            samples.setdefault(sheet.design.kind, (draw, entries[-1].title))
        front = front or (context, draw)
    if front is None:
        raise ChartError("an atlas needs at least one chart")
    context, formatter = front[0], front[0].formatter
    title = title or formatter.word("atlas")
    # The number of contents pages does not depend on the page numbers in them.
    trial_contents = [document_page.scene for document_page in _contents(context, entries, [0] * len(entries))]
    starts = [_PAGES_BEFORE_CONTENTS + len(_pad_to_odd(context, trial_contents)) + 1]
    for entry in entries[:-1]:
        starts.append(starts[-1] + len(entry.pages))
    pages = [
        DocumentPage(_cover(context, title, front[1])),
        DocumentPage(_usage_page(context, list(samples.values())), formatter.word("using")),
    ]
    pages += _contents(context, entries, starts)
    pages += [DocumentPage(_page_with(context))] * (starts[0] - 1 - len(pages))
    pages += [
        DocumentPage(scene, entry.title if k == 0 else "") for entry in entries for k, scene in enumerate(entry.pages)
    ]
    return Document(
        [with_page_number(document_page, number) for number, document_page in enumerate(pages, 1)],
        title,
        language,
        remarks,
    )


def _typographer(context: LayoutContext, size: float = _TYPE_SIZES[0]) -> Typographer:
    """Return a Typographer, which sets titles, paragraphs and tables to the width between the page's margins.

    Its body text is `size` points on A4, and in proportion on other paper.
    """
    return Typographer(text_area(context.page).width, round(size * context.page.zoom, 1))


def _page_with(context: LayoutContext, items: Sequence[Item] = ()) -> Scene:
    """Return a drawn page, of the context's size and style, that holds these texts, lines and shapes."""
    return Scene(context.page.width, context.page.height, tuple(items), context.style)


def _pad_to_odd(context: LayoutContext, pages: list[Scene]) -> list[Scene]:
    """Return the pages with a blank one added if their number is even, so that each sheet faces its text."""
    return pages + [_page_with(context)] * (1 - len(pages) % 2)


def _entry(context: LayoutContext, sheet: Sheet) -> _Entry:
    """Return one chart's part of the handbook: its title, its kind, and its pages.

    The pages are its explanatory text, in the largest type that fits one page, and then its sheet.
    """
    area, title = text_area(context.page), title_of(context)
    for size in _TYPE_SIZES:
        typographer = _typographer(context, size)
        blocks = facing_text(context, sheet, title, typographer)
        room = area.height - sum(block.height + typographer.gap for block in blocks)
        pages = paginate(
            [*blocks, *cases_to_try(context, typographer, room)] if room > 0 else blocks, area, typographer.gap
        )
        if len(pages) == 1:
            break
    text = _pad_to_odd(context, [_page_with(context, place_blocks(blocks, area.left)) for blocks in pages])
    return _Entry(title, sheet.design.kind, [*text, sheet.scene])


def _cover(context: LayoutContext, title: str, draw: Draw) -> Scene:
    """Return the cover: the title, and under it the chart that `draw` gives, if that fits."""
    area, typographer = text_area(context.page), _typographer(context)
    bar = rule(area.width, "frame")
    words = phrase(context.formatter.word("atlas subtitle"), face="italic")
    subtitle = set_paragraph(words, _SUBTITLE_SCALE * typographer.size, area.width, align=0.5)
    scale = _TITLE_SCALE if len(title) < _LONG_TITLE else _LONG_TITLE_SCALE
    head = stack_blocks([bar, typographer.title(title, scale, 0.5), subtitle, bar], 3 * typographer.gap, 0.5)
    top = area.top - _COVER_DROP * area.height
    items = list(head.at((area.left + area.width / 2, top), 0.5, 1).items)
    with suppress(ChartError):  # the cover can do without its picture
        picture = (
            draw((area.width, min(area.width, top - head.height - _COVER_AIR - area.bottom))).checked_sheet().scene
        )
        items += [
            move_item(item, area.left, (area.bottom + top - head.height - picture.height) / 2) for item in picture.items
        ]
    return _page_with(context, items)


def _usage_page(context: LayoutContext, samples: Sequence[tuple[Draw, str]]) -> Scene:
    """Return the drawn page on how to use the handbook, with a small picture of each sample chart.

    Each sample is (a function that draws it, its title).
    """
    area, typographer, formatter = text_area(context.page), _typographer(context), context.formatter
    texts = [typographer.paragraph(formatter.word(f"using {topic}")) for topic in ("facing", "kinds", "printing")]
    text = stack_blocks([typographer.title(formatter.word("using")), *texts], 2 * typographer.gap)
    items, top = place_blocks([(text, area.top)], area.left), area.top - text.height
    height = (top - area.bottom) / max(len(samples), 2)
    for draw, title in samples:
        caption = typographer.paragraph(phrase(title, face="italic"), "note")
        with suppress(ChartError):  # the page can do without its pictures
            picture = draw((area.width, height - caption.height - 4 * typographer.gap)).checked_sheet().scene
            items += place_blocks([(caption, top - 3 * typographer.gap)], area.left)
            top -= height
            items += [move_item(item, area.left, top) for item in picture.items]
    return _page_with(context, items)


def _contents(context: LayoutContext, entries: Sequence[_Entry], starts: Sequence[int]) -> list[DocumentPage]:
    """Return the pages of the contents, with a link from each entry to its first page, whose number is in `starts`."""
    area, typographer, formatter = text_area(context.page), _typographer(context), context.formatter
    rows = []
    for entry, start in zip(entries, starts, strict=True):
        name = replace(typographer, width=_TITLE_COLUMN * area.width).paragraph(entry.title)
        kind = set_line(phrase(formatter.word(entry.kind), face="italic"), typographer.size, "note")
        number = set_line(str(start), typographer.size)
        before_kind = Block(width=_KIND_COLUMN * area.width - name.width)
        before_number = Block(width=(1 - _KIND_COLUMN) * area.width - kind.width - number.width)
        text = side_by_side([name, before_kind, kind, before_number, number])
        rows.append(stack_blocks([text, rule(area.width, "grid-fine")], 0.8 * typographer.gap))
    targets = {id(row): start for row, start in zip(rows, starts, strict=True)}
    title = formatter.word("contents")
    pages: list[DocumentPage] = []
    for blocks in paginate([typographer.title(title), Block(), *rows], area, 1.3 * typographer.gap):
        links = tuple(
            (Box(area.left, top - block.height, area.right, top), targets[id(block)])
            for block, top in blocks
            if id(block) in targets
        )
        bookmark = "" if pages else title
        pages.append(DocumentPage(_page_with(context, place_blocks(blocks, area.left)), bookmark, links))
    return pages
