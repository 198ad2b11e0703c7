"""A calculation note: one case on one page, to sign and file."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from abaque.documents.document import Document, text_context, title_of
from abaque.documents.facing import extent
from abaque.documents.typography import Cell, Typographer, placed
from abaque.drawing.draw import Drawing, solved
from abaque.drawing.sheet import Sheet
from abaque.errors import ChartError
from abaque.layout.body import NO_FIT
from abaque.layout.context import LayoutContext
from abaque.layout.furniture.heading import formula, legend
from abaque.layout.furniture.statements import doubt_texts, limit_text
from abaque.layout.paper.page import Page
from abaque.layout.paper.scene import Box, Scene, moved
from abaque.layout.paper.style import Style
from abaque.layout.text.block import Block, beside, rule, stacked
from abaque.layout.text.language import Language
from abaque.layout.text.phrase import Phrase, in_face, joined, phrase, unstyled
from abaque.render.canvas import DocumentPage
from abaque.solving.solution import Solution
from abaque.spec.chart_spec import ChartSpec, Limit

Draw = Callable[[tuple[float, float], bool], Drawing]  # a bare figure at a size, with or without the reading
_FIGURE_SHARE = 0.42  # of the page's height, for which the type may shrink


def note(
    spec: ChartSpec, known: Mapping[str, float], draw: Draw, page: Page, style: Style, language: Language
) -> Document:
    context, solution = text_context(spec, page, style, language), solved(spec, known)
    area = Box(0, 0, page.width, page.height).grown(-0.07 * page.width)
    for size in (9.5, 8.6, 7.7, 6.8):
        type = Typographer(area.width, round(size * page.zoom, 1))
        head, foot = _head(context, type, known, solution), _foot(context, type)
        room = area.inset(0, foot.height + type.air, 0, head.height + 2 * type.air)
        if room.height > _FIGURE_SHARE * page.height:
            break
    if room.height < 45:
        raise ChartError("this case does not fit on one page; give a larger paper")
    on_chart = not any(spec.relation.strays(values, spec.drawn) for values in solution.solutions)
    sheet, apart = _figure(lambda size: draw(size, on_chart), room, area)
    items = placed([(head, area.top), (foot, area.bottom + foot.height)], area.left)
    corner = area if apart else room
    chart = [moved(item, corner.left, corner.bottom) for item in sheet.scene.items]
    pages = [items, chart] if apart else [items + chart]
    title = f"{context.formatter.word('note')}{context.formatter.word('colon')}{title_of(context)}"
    return Document(
        [DocumentPage(Scene(page.width, page.height, tuple(own), style)) for own in pages],
        title,
        language,
        [*solution.warnings, *sheet.warnings],
    )


def _figure(draw: Callable[[tuple[float, float]], Drawing], room: Box, page: Box) -> tuple[Sheet, bool]:
    """With whether it needs a page of its own, as one in many stages does."""
    try:
        return draw((room.width, room.height)).approved(), False
    except ChartError as refusal:
        if NO_FIT not in str(refusal):
            raise
    return draw((page.width, page.height)).approved(), True


def _head(context: LayoutContext, type: Typographer, known: Mapping[str, float], solution: Solution) -> Block:
    formatter = context.formatter
    half = replace(type, width=type.width / 2 - 3)
    name = half.title(formatter.word("note"), 1.8)
    top = beside([name, half.field(formatter.word("project"))], type.width - name.width - half.width)
    results = []
    for number, values in enumerate(solution.solutions, 1):
        heading = (
            unstyled(formatter.say("solution", str(number)))
            if len(solution.solutions) > 1
            else formatter.word("results")
        )
        results += half.section(
            heading, _values(context, half, {n: v for n, v in values.items() if n not in known}, found=True)
        )
    columns = [
        stacked(half.section(formatter.word("givens"), _values(context, half, known, found=False)), 0),
        stacked(results, 0),
    ]
    units = legend(context, every=True)
    blocks = [
        top,
        type.title(title_of(context), 1.2),
        rule(type.width),
        *type.section(
            formatter.word("formula"),
            [formula(context, 1.1 * type.size, type.width, 0, every=True), *([type.paragraph(units)] if units else [])],
        ),
        beside(columns, type.width - half.width - columns[0].width),
        *type.section(formatter.word("sizes"), _sizes(context, type, solution)),
        *type.section(
            formatter.word("warnings"),
            [type.paragraph(joined(_warnings(context, known, solution), " ") or formatter.word("no warnings"))],
        ),
    ]
    return stacked(blocks, type.air)


def _values(context: LayoutContext, type: Typographer, values: Mapping[str, float], found: bool) -> list[Block]:
    """What was sought stands in bold; intermediate values follow it."""
    formatter, spec = context.formatter, context.spec
    rows: list[list[Cell]] = []
    for name in sorted(values, key=lambda name: name not in spec.drawn):
        stated = formatter.statement(name, values[name], found)
        rows.append(
            [
                formatter.text(spec.variables[name].name),
                in_face(stated, "bold") if found and name in spec.drawn else stated,
            ]
        )
    if not any(row[0] for row in rows):
        rows = [row[1:] for row in rows]
    return type.table([], rows, [0.0] * len(rows[0])) if rows else []


def _sizes(context: LayoutContext, type: Typographer, solution: Solution) -> list[Block]:
    formatter, names = context.formatter, context.spec.drawn
    rows: list[list[Cell]] = []
    for size in solution.sizes:
        cells = [
            formatter.number(
                formatter.digits(n, size.values[n]) if n not in (size.variable, *size.holding) else size.values[n]
            )
            for n in names
        ]
        kept = joined(map(formatter.symbol, size.holding), ", ")
        verdict = formatter.word("not valid") if _broken(context.spec, size.values) else ""
        rows.append(
            [
                kept,
                *(in_face(c, "bold") if n == size.variable else c for n, c in zip(names, cells, strict=True)),
                verdict,
            ]
        )
    head: list[Cell] = [formatter.word("keeping"), *(formatter.caption(name, named=False) for name in names), ""]
    return type.table(head, rows, [0, *[1] * len(names), 0]) if rows else []


def _broken(spec: ChartSpec, values: Mapping[str, float]) -> Sequence[Limit]:
    return [limit for limit in (*spec.limits, *spec.domain) if limit.working.margin(values) < 0]


def _warnings(context: LayoutContext, known: Mapping[str, float], solution: Solution) -> Iterator[Phrase]:
    formatter, spec = context.formatter, context.spec
    yield from (phrase(text[0].upper() + text[1:] + ".") for text in spec.guesses)
    basis = {name: known[name] for name in spec.relation.independent(known)}
    yield from (phrase(formatter.word("in doubt"), " ", text) for text in doubt_texts(formatter, basis))
    if len(solution.solutions) > 1:
        yield formatter.say("several", str(len(solution.solutions)))
    for values in solution.solutions:
        for limit in _broken(spec, values):
            yield in_face(formatter.say("beyond validity", limit_text(context, limit)), "bold")
        for name in spec.relation.strays(values, spec.drawn):
            yield formatter.say(
                "off the chart", formatter.statement(name, values[name], found=True), extent(context, name)
            )


def _foot(context: LayoutContext, type: Typographer) -> Block:
    formatter = context.formatter
    shares = {"calculated by": 0.39, "checked by": 0.37, "date": 0.24}
    fields = beside(
        [replace(type, width=share * (type.width - 8)).field(formatter.word(key)) for key, share in shares.items()], 4
    )
    small = replace(type, size=context.page.note_size)
    source = [small.paragraph(formatter.text(context.spec.file.source), "note")] if context.spec.file.source else []
    return stacked([*source, Block(ascent=5), fields], type.air)
