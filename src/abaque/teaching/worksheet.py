"""Worksheets with the chart to work on, and their answer keys."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any

from abaque.documents.document import Document, text_context, title_of
from abaque.documents.typography import Cell, Typographer, placed, text_area
from abaque.drawing.draw import draw
from abaque.drawing.sheet import Sheet
from abaque.errors import ChartError
from abaque.formula.numerals import exact
from abaque.layout.body import NO_FIT
from abaque.layout.context import LayoutContext
from abaque.layout.furniture.heading import formula
from abaque.layout.paper.scene import Scene, moved
from abaque.layout.text.block import Block, beside, rule, stacked
from abaque.layout.text.phrase import Phrase, joined, phrase, unstyled
from abaque.render.canvas import DocumentPage
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.schema import Example
from abaque.teaching.exercises import Exercise, exercises

_MAX_PUPILS = 100


def worksheets(
    spec: ChartSpec, origin: str, seed: int, pupils: int, paper: str | None, look: Mapping[str, Any]
) -> tuple[Document, Document]:
    """The pupils' pages and the keys. Sheets are numbered by their seeds, so that one can be made again alone."""
    if type(seed) is not int or not 0 <= seed < 10**9:
        raise ChartError(f"seed: expected a whole number from 0 to 999999999, not {seed}")
    if type(pupils) is not int or not 1 <= pupils <= _MAX_PUPILS:
        raise ChartError(f"pupils: expected a whole number from 1 to {_MAX_PUPILS}, not {pupils}")
    sheet = draw(spec.with_examples(()), origin, (), paper=paper, **look).approved(several_pages=True)
    language = sheet.language
    context = text_context(spec, sheet.page.upright, sheet.scene.style, language)
    sheets, keys = [], []
    for number in range(seed, seed + pupils):
        tasks = exercises(spec, sheet, number)
        titles = [unstyled(context.formatter.say(word, str(number))) for word in ("worksheet", "answer key")]
        sheets += [
            DocumentPage(_questions(context, sheet, tasks, titles[0]), titles[0]),
            *map(DocumentPage, sheet.scenes),
        ]
        keys.append(DocumentPage(_answers(context, origin, look, tasks, titles[1]), titles[1]))
    return Document(sheets, title_of(context), language, sheet.warnings), Document(keys, title_of(context), language)


def _given(context: LayoutContext, task: Exercise) -> Phrase:
    return joined((context.formatter.statement(*pair) for pair in task.given.items()), context.formatter.word("list"))


def _questions(context: LayoutContext, sheet: Sheet, tasks: Sequence[Exercise], title: str) -> Scene:
    formatter, page, area = context.formatter, context.page, text_area(context.page)
    for size in (11.5, 10, 8.5, 7):
        type = Typographer(area.width, round(size * page.zoom, 1))
        several = any(len(task.answers) > 1 for task in tasks)
        rows = []
        for number, task in enumerate(tasks, 1):
            text = replace(type, width=0.55 * area.width - 8).paragraph(_given(context, task))
            blank = replace(type, width=0.42 * area.width).field(
                phrase(formatter.caption(task.sought, named=False), " =")
            )
            digit = type.paragraph(phrase(f"{number}.", face="bold"))
            rows.append(
                beside(
                    [digit, Block(width=8 - digit.width), text, Block(width=0.58 * area.width - 8 - text.width), blank]
                )
            )
        symbols = joined((formatter.caption(name) for name in context.spec.drawn), formatter.word("list"))
        half = replace(type, width=area.width / 2 - 3)
        name = half.title(title)
        blocks = [
            beside([name, half.field(formatter.word("pupil"))], area.width - name.width - half.width),
            type.title(title_of(context), 1.15),
            rule(area.width),
            *type.section(
                formatter.word("formula"),
                [formula(context, 1.1 * type.size, area.width, 0), type.paragraph(symbols, "note")],
            ),
            *type.section(formatter.word("how to read"), [type.illustrated(*sheet.design.key(context))]),
            *type.section(
                formatter.word("exercises"),
                [type.paragraph(f"{formatter.word('task')} {formatter.word('give all') * several}")],
            ),
        ]
        whole = stacked([stacked(blocks, type.air), *rows], 3.2 * type.air)
        if whole.height <= area.height:
            return Scene(page.width, page.height, tuple(placed([(whole, area.top)], area.left)), context.style)
    raise ChartError(NO_FIT)


def _answers(
    context: LayoutContext, origin: str, look: Mapping[str, Any], tasks: Sequence[Exercise], title: str
) -> Scene:
    formatter, page = context.formatter, context.page
    area = page.printable.grown(-4 * page.roomy)
    type = Typographer(area.width, round((9.5 if page.roomy else 8) * page.zoom, 1))
    rows: list[list[Cell]] = []
    for number, task in enumerate(tasks, 1):
        for index, (value, slack) in enumerate(task.answers):
            last = Decimal(1).scaleb(exact(slack / 2).adjusted())
            ends = [
                exact(value - slack).quantize(last, ROUND_FLOOR),
                exact(value + slack).quantize(last, ROUND_CEILING),
            ]
            stated = [str(number), _given(context, task)] if index == 0 else ["", ""]
            rows.append(
                [
                    *stated,
                    formatter.statement(task.sought, value, found=True),
                    formatter.say("from to", *map(formatter.number, ends)),
                ]
            )
    table = type.table(["", *map(formatter.word, ("given", "answer", "accept"))], rows, [1, 0, 0, 0])
    head = stacked(
        [
            type.title(title),
            type.title(title_of(context), 1.1),
            *table,
            type.paragraph(formatter.word("tolerance"), "note"),
        ],
        type.air,
    )
    room = area.inset(0, 0, 0, head.height + 2 * type.air)
    if room.height < 45:
        raise ChartError(NO_FIT)
    readings = [Example(given=dict(task.given), point=str(number)) for number, task in enumerate(tasks, 1)]
    items = placed([(head, area.top)], area.left)
    try:
        sheet = draw(context.spec.with_examples(readings), origin, (), size=(room.width, room.height), **look).sheet
        items += [moved(item, room.left, room.bottom) for item in sheet.scene.items]
    except ChartError as refusal:
        if NO_FIT not in str(refusal):  # many stages have no room under the table, which can do without them
            raise
    return Scene(page.width, page.height, tuple(items), context.style)
