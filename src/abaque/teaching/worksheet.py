"""Worksheets with the chart to work on, and their answer keys."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any

from abaque.documents.document import Document, text_context, title_of
from abaque.documents.typography import Cell, Typographer, place_blocks, text_area
from abaque.drawing.draw import draw
from abaque.drawing.sheet import Sheet
from abaque.errors import ChartError
from abaque.formula.numerals import to_decimal
from abaque.layout.body import NO_FIT
from abaque.layout.context import LayoutContext
from abaque.layout.furniture.heading import formula_block
from abaque.layout.paper.scene import Scene, move_item
from abaque.layout.text.block import Block, rule, side_by_side, stack_blocks
from abaque.layout.text.phrase import Phrase, join_phrases, phrase, plain_text
from abaque.render.canvas import DocumentPage
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.schema import Example
from abaque.teaching.exercises import Exercise, make_exercises

_MAX_PUPILS = 100  # more than any class
_TYPE_SIZES = (11.5, 10, 8.5, 7)  # points on A4, tried in turn until the questions fit one page
_NUMBER_COLUMN = 8  # mm for an exercise's number
_GIVENS_END, _BLANK_START, _BLANK_WIDTH = 0.55, 0.58, 0.42  # of the page's width
_ROOM_TO_WRITE = 3.2  # gaps of a paragraph, between two exercises
_KEY_SIZE, _SMALL_PAGE_KEY_SIZE = 9.5, 8  # points on A4; small, to leave the key's page to its chart
_KEY_INSET = 4  # mm inside the margins of a roomy page
_LEAST_FIGURE = 45  # mm of height; a lower chart cannot be read


def worksheets(
    spec: ChartSpec, origin: str, seed: int, pupils: int, paper: str | None, look: Mapping[str, Any]
) -> tuple[Document, Document]:
    """Return two sets of pages, each ready to save as a PDF: the pupils' exercises with the chart, and the answers.

    Worksheets are numbered by their random seeds, from `seed` up, so that one can be made again alone.
    """
    if type(seed) is not int or not 0 <= seed < 10**9:
        raise ChartError(f"seed: expected a whole number from 0 to 999999999, not {seed}")
    if type(pupils) is not int or not 1 <= pupils <= _MAX_PUPILS:
        raise ChartError(f"pupils: expected a whole number from 1 to {_MAX_PUPILS}, not {pupils}")
    sheet = draw(spec.with_examples(()), origin, (), paper=paper, **look).checked_sheet(several_pages=True)
    language = sheet.language
    context = text_context(spec, sheet.page.portrait, sheet.scene.style, language)
    sheets, keys = [], []
    for number in range(seed, seed + pupils):
        tasks = make_exercises(spec, sheet, number)
        titles = [plain_text(context.formatter.fill_in(word, str(number))) for word in ("worksheet", "answer key")]
        sheets += [
            DocumentPage(_question_page(context, sheet, tasks, titles[0]), titles[0]),
            *map(DocumentPage, sheet.scenes),
        ]
        keys.append(DocumentPage(_key_page(context, origin, look, tasks, titles[1]), titles[1]))
    return Document(sheets, title_of(context), language, sheet.warnings), Document(keys, title_of(context), language)


def _given(context: LayoutContext, task: Exercise) -> Phrase:
    """Return an exercise's given values as a phrase, such as "Q = 6 l/s, J = 7 mm/m"."""
    return join_phrases(
        (context.formatter.statement(*pair) for pair in task.given.items()), context.formatter.word("list")
    )


def _question_page(context: LayoutContext, sheet: Sheet, tasks: Sequence[Exercise], title: str) -> Scene:
    """Return a pupil's page: the formula, the directions, and the exercises with a blank for each answer."""
    formatter, page, area = context.formatter, context.page, text_area(context.page)
    for size in _TYPE_SIZES:
        typographer = Typographer(area.width, round(size * page.zoom, 1))
        several = any(len(task.answers) > 1 for task in tasks)
        rows = []
        for number, task in enumerate(tasks, 1):
            text = replace(typographer, width=_GIVENS_END * area.width - _NUMBER_COLUMN).paragraph(
                _given(context, task)
            )
            sought = phrase(formatter.caption(task.sought, named=False), " =")
            blank = replace(typographer, width=_BLANK_WIDTH * area.width).field(sought)
            digit = typographer.paragraph(phrase(f"{number}.", face="bold"))
            before_text = Block(width=_NUMBER_COLUMN - digit.width)
            before_blank = Block(width=_BLANK_START * area.width - _NUMBER_COLUMN - text.width)
            rows.append(side_by_side([digit, before_text, text, before_blank, blank]))
        advice = formatter.word("give all") if several else ""
        symbols = join_phrases((formatter.caption(name) for name in context.spec.drawn_names), formatter.word("list"))
        half = replace(typographer, width=area.width / 2 - 3)
        name = half.title(title)
        blocks = [
            side_by_side([name, half.field(formatter.word("pupil"))], area.width - name.width - half.width),
            typographer.title(title_of(context), 1.15),
            rule(area.width),
            *typographer.section(
                formatter.word("formula"),
                [formula_block(context, 1.1 * typographer.size, area.width, 0), typographer.paragraph(symbols, "note")],
            ),
            *typographer.section(formatter.word("how to read"), [typographer.illustrated(*sheet.design.key(context))]),
            *typographer.section(
                formatter.word("exercises"),
                [typographer.paragraph(f"{formatter.word('task')} {advice}")],
            ),
        ]
        whole = stack_blocks([stack_blocks(blocks, typographer.gap), *rows], _ROOM_TO_WRITE * typographer.gap)
        if whole.height <= area.height:
            return Scene(page.width, page.height, tuple(place_blocks([(whole, area.top)], area.left)), context.style)
    raise ChartError(NO_FIT)


def _key_page(
    context: LayoutContext, origin: str, look: Mapping[str, Any], tasks: Sequence[Exercise], title: str
) -> Scene:
    """Return the teacher's page: the answers with the ranges to accept, above the chart with each one marked."""
    formatter, page = context.formatter, context.page
    area = page.printable.grown(-_KEY_INSET if page.is_roomy else 0)
    typographer = Typographer(area.width, round((_KEY_SIZE if page.is_roomy else _SMALL_PAGE_KEY_SIZE) * page.zoom, 1))
    rows: list[list[Cell]] = []
    for number, task in enumerate(tasks, 1):
        for index, (value, slack) in enumerate(task.answers):
            last = Decimal(1).scaleb(to_decimal(slack / 2).adjusted())
            ends = [
                to_decimal(value - slack).quantize(last, ROUND_FLOOR),
                to_decimal(value + slack).quantize(last, ROUND_CEILING),
            ]
            stated = [str(number), _given(context, task)] if index == 0 else ["", ""]
            rows.append(
                [
                    *stated,
                    formatter.statement(task.sought, value, found=True),
                    formatter.fill_in("from to", *map(formatter.number, ends)),
                ]
            )
    table = typographer.table(["", *map(formatter.word, ("given", "answer", "accept"))], rows, [1, 0, 0, 0])
    head = stack_blocks(
        [
            typographer.title(title),
            typographer.title(title_of(context), 1.1),
            *table,
            typographer.paragraph(formatter.word("tolerance"), "note"),
        ],
        typographer.gap,
    )
    room = area.inset(0, 0, 0, head.height + 2 * typographer.gap)
    if room.height < _LEAST_FIGURE:
        raise ChartError(NO_FIT)
    readings = [Example(given=dict(task.given), point=str(number)) for number, task in enumerate(tasks, 1)]
    items = place_blocks([(head, area.top)], area.left)
    try:
        sheet = draw(context.spec.with_examples(readings), origin, (), size=(room.width, room.height), **look).sheet
        items += [move_item(item, room.left, room.bottom) for item in sheet.scene.items]
    except ChartError as refusal:
        if NO_FIT not in str(refusal):  # many stages have no room under the table, which can do without them
            raise
    return Scene(page.width, page.height, tuple(items), context.style)
