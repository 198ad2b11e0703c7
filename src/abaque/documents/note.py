"""A calculation note: one case on one page, to sign and file."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from abaque.documents.document import Document, text_context, title_of
from abaque.documents.facing import range_text
from abaque.documents.typography import Cell, Typographer, place_blocks
from abaque.drawing.draw import Drawing, solve_case
from abaque.drawing.sheet import Sheet
from abaque.errors import ChartError
from abaque.layout.body import NO_FIT
from abaque.layout.context import LayoutContext
from abaque.layout.furniture.heading import formula_block, legend
from abaque.layout.furniture.statements import doubt_texts, limit_text
from abaque.layout.paper.page import Page
from abaque.layout.paper.scene import Box, Scene, move_item
from abaque.layout.paper.style import Style
from abaque.layout.text.block import Block, rule, side_by_side, stack_blocks
from abaque.layout.text.language import Language
from abaque.layout.text.phrase import Phrase, in_face, join_phrases, phrase, plain_text
from abaque.render.canvas import DocumentPage
from abaque.solving.solution import Solution
from abaque.spec.chart_spec import ChartSpec, Limit

Draw = Callable[[tuple[float, float], bool], Drawing]  # a bare figure at a size, with or without the reading
_FIGURE_SHARE = 0.42  # of the page's height, for which the type may shrink
_MARGIN = 0.07  # of the page's width: 15 mm on A4
_TYPE_SIZES = (9.5, 8.6, 7.7, 6.8)  # points on A4, tried in turn until the figure has its room
_LEAST_FIGURE = 45  # mm of height; a lower chart cannot be read
_HALF_GUTTER = 3  # mm on each side of the middle of the page, between two columns
_BETWEEN_FIELDS = 4  # mm
_ROOM_TO_SIGN = 5  # mm above the fields


def calculation_note(
    spec: ChartSpec, known: Mapping[str, float], draw: Draw, page: Page, style: Style, language: Language
) -> Document:
    """Return the pages of a report on one case, ready to save as a PDF: formula, values, chart, and lines to sign on.

    It is one page, or two if the chart needs its own.
    """
    context, solution = text_context(spec, page, style, language), solve_case(spec, known)
    area = Box(0, 0, page.width, page.height).grown(-_MARGIN * page.width)
    for size in _TYPE_SIZES:
        typographer = Typographer(area.width, round(size * page.zoom, 1))
        head, foot = _head(context, typographer, known, solution), _foot(context, typographer)
        room = area.inset(0, foot.height + typographer.gap, 0, head.height + 2 * typographer.gap)
        if room.height > _FIGURE_SHARE * page.height:
            break
    if room.height < _LEAST_FIGURE:
        raise ChartError("this case does not fit on one page; give a larger paper")
    beyond = [
        name for values in solution.solutions for name in spec.relation.names_out_of_range(values, spec.drawn_names)
    ]

    def draw_case(size: tuple[float, float]) -> Drawing:
        if beyond and all(spec.variables[name].bands for name in beyond):
            with suppress(ChartError):  # on a grid, it may lie in an open band
                return draw(size, True)
        return draw(size, not beyond)

    sheet, apart = _figure(draw_case, room, area)
    items = place_blocks([(head, area.top), (foot, area.bottom + foot.height)], area.left)
    corner = area if apart else room
    chart = [move_item(item, corner.left, corner.bottom) for item in sheet.scene.items]
    pages = [items, chart] if apart else [items + chart]
    title = f"{context.formatter.word('note')}{context.formatter.word('colon')}{title_of(context)}"
    return Document(
        [DocumentPage(Scene(page.width, page.height, tuple(page_items), style)) for page_items in pages],
        title,
        language,
        [*solution.warnings, *sheet.warnings],
    )


def _figure(draw: Callable[[tuple[float, float]], Drawing], room: Box, page: Box) -> tuple[Sheet, bool]:
    """Return (the drawn chart, whether it needs a page of its own).

    It fills the rectangle `room` if it fits there, and otherwise `page`.
    """
    try:
        return draw((room.width, room.height)).checked_sheet(), False
    except ChartError as refusal:
        if NO_FIT not in str(refusal):
            raise
    return draw((page.width, page.height)).checked_sheet(), True


def _head(context: LayoutContext, typographer: Typographer, known: Mapping[str, float], solution: Solution) -> Block:
    """Return one typeset block of all that stands above the chart in a calculation note.

    That is the titles, formula, given values, results, nearest listed values and warnings.
    """
    formatter = context.formatter
    half = replace(typographer, width=typographer.width / 2 - _HALF_GUTTER)
    name = half.title(formatter.word("note"), 1.8)
    top = side_by_side([name, half.field(formatter.word("project"))], typographer.width - name.width - half.width)
    results = []
    for number, values in enumerate(solution.solutions, 1):
        heading = (
            plain_text(formatter.fill_in("solution", str(number)))
            if len(solution.solutions) > 1
            else formatter.word("results")
        )
        results += half.section(
            heading, _values(context, half, {n: v for n, v in values.items() if n not in known}, found=True)
        )
    columns = [
        stack_blocks(half.section(formatter.word("givens"), _values(context, half, known, found=False)), 0),
        stack_blocks(results, 0),
    ]
    units = legend(context, every=True)
    blocks = [
        top,
        typographer.title(title_of(context), 1.2),
        rule(typographer.width),
        *typographer.section(
            formatter.word("formula"),
            [
                formula_block(context, 1.1 * typographer.size, typographer.width, 0, every=True),
                *([typographer.paragraph(units)] if units else []),
            ],
        ),
        side_by_side(columns, typographer.width - half.width - columns[0].width),
        *typographer.section(formatter.word("sizes"), _sizes(context, typographer, solution)),
        *typographer.section(
            formatter.word("warnings"),
            [
                typographer.paragraph(
                    join_phrases(_warnings(context, known, solution), " ") or formatter.word("no warnings")
                )
            ],
        ),
    ]
    return stack_blocks(blocks, typographer.gap)


def _values(context: LayoutContext, typographer: Typographer, values: Mapping[str, float], found: bool) -> list[Block]:
    """Return a typeset table of the values with their descriptions, as blocks of rows; [] if there are no values.

    Variables that the chart shows come first, and are in bold if the values were `found` rather than given.
    """
    formatter, spec = context.formatter, context.spec
    rows: list[list[Cell]] = []
    for name in sorted(values, key=lambda name: name not in spec.drawn_names):
        stated = formatter.statement(name, values[name], found)
        if found and name in spec.drawn_names:
            stated = in_face(stated, "bold")
        rows.append([formatter.text(spec.variables[name].name), stated])
    if not any(row[0] for row in rows):
        rows = [row[1:] for row in rows]
    return typographer.table([], rows, [0.0] * len(rows[0])) if rows else []


def _sizes(context: LayoutContext, typographer: Typographer, solution: Solution) -> list[Block]:
    """Return a typeset table of the listed or whole values on either side of the exact answer; [] if there are none.

    Each row gives the other variables' values if that one is chosen.
    """
    formatter, names = context.formatter, context.spec.drawn_names
    rows: list[list[Cell]] = []
    for size in solution.sizes:
        cells = []
        for name in names:
            is_exact = name in (size.variable, *size.holding)
            cell = formatter.value(name, size.values[name], found=not is_exact)
            cells.append(in_face(cell, "bold") if name == size.variable else cell)
        kept = join_phrases(map(formatter.symbol, size.holding), ", ")
        verdict = formatter.word("not valid") if _broken_limits(context.spec, size.values) else ""
        rows.append([kept, *cells, verdict])
    head: list[Cell] = [formatter.word("keeping"), *(formatter.caption(name, named=False) for name in names), ""]
    return typographer.table(head, rows, [0, *[1] * len(names), 0]) if rows else []


def _broken_limits(spec: ChartSpec, values: Mapping[str, float]) -> Sequence[Limit]:
    """Return those of the chart's `valid` and `domain` conditions, such as D <= 1, that these values do not meet."""
    return [limit for limit in (*spec.limits, *spec.domain) if limit.in_show_units.margin(values) < 0]


def _warnings(context: LayoutContext, known: Mapping[str, float], solution: Solution) -> Iterator[Phrase]:
    """Yield a sentence of styled text for each warning about the case.

    They cover guessed or doubtful units, several solutions, conditions of validity not met, and values out of range.
    """
    formatter, spec = context.formatter, context.spec
    yield from (phrase(text[0].upper() + text[1:] + ".") for text in spec.guesses)
    basis = {name: known[name] for name in spec.relation.independent_names(known)}
    yield from (phrase(formatter.word("in doubt"), " ", text) for text in doubt_texts(formatter, basis))
    if len(solution.solutions) > 1:
        yield formatter.fill_in("several", str(len(solution.solutions)))
    for values in solution.solutions:
        for limit in _broken_limits(spec, values):
            yield in_face(formatter.fill_in("beyond validity", limit_text(context, limit)), "bold")
        for name in spec.relation.names_out_of_range(values, spec.drawn_names):
            yield formatter.fill_in(
                "off the chart", formatter.statement(name, values[name], found=True), range_text(context, name)
            )


def _foot(context: LayoutContext, typographer: Typographer) -> Block:
    """Return the typeset foot of a calculation note: the formula's source, and lines on which to sign and date it."""
    formatter = context.formatter
    shares = {"calculated by": 0.39, "checked by": 0.37, "date": 0.24}
    room = typographer.width - 2 * _BETWEEN_FIELDS
    lines = [replace(typographer, width=share * room).field(formatter.word(key)) for key, share in shares.items()]
    fields = side_by_side(lines, _BETWEEN_FIELDS)
    small = replace(typographer, size=context.page.note_size)
    source = [small.paragraph(formatter.text(context.spec.file.source), "note")] if context.spec.file.source else []
    return stack_blocks([*source, Block(ascent=_ROOM_TO_SIGN), fields], typographer.gap)
