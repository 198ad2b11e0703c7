"""Worksheets with the chart to work on, and their answer keys."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any

from abaque.documents.document import Document, text_setting, title_of
from abaque.documents.typography import Cell, Typographer, placed, text_area
from abaque.drawing.draw import draw
from abaque.drawing.sheet import Sheet
from abaque.errors import ChartError
from abaque.formula.numerals import exact
from abaque.layout.body import NO_FIT
from abaque.layout.furniture.heading import formula
from abaque.layout.paper.scene import Scene, moved
from abaque.layout.setting import Setting
from abaque.layout.text.block import Block, beside, rule, stacked
from abaque.layout.text.phrase import Phrase, joined, phrase, unstyled
from abaque.render.canvas import Leaf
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
    setting = text_setting(spec, sheet.page.upright, sheet.scene.style, language)
    sheets, keys = [], []
    for number in range(seed, seed + pupils):
        tasks = exercises(spec, sheet, number)
        titles = [unstyled(setting.voice.say(word, str(number))) for word in ("worksheet", "answer key")]
        sheets += [Leaf(_questions(setting, sheet, tasks, titles[0]), titles[0]), *map(Leaf, sheet.scenes)]
        keys.append(Leaf(_answers(setting, origin, look, tasks, titles[1]), titles[1]))
    return Document(sheets, title_of(setting), language, sheet.warnings), Document(keys, title_of(setting), language)


def _given(setting: Setting, task: Exercise) -> Phrase:
    return joined((setting.voice.statement(*pair) for pair in task.given.items()), setting.voice.word("list"))


def _questions(setting: Setting, sheet: Sheet, tasks: Sequence[Exercise], title: str) -> Scene:
    voice, page, area = setting.voice, setting.page, text_area(setting.page)
    for size in (11.5, 10, 8.5, 7):
        type = Typographer(area.width, round(size * page.zoom, 1))
        several = any(len(task.answers) > 1 for task in tasks)
        rows = []
        for number, task in enumerate(tasks, 1):
            text = replace(type, width=0.55 * area.width - 8).paragraph(_given(setting, task))
            blank = replace(type, width=0.42 * area.width).field(phrase(voice.caption(task.sought, named=False), " ="))
            digit = type.paragraph(phrase(f"{number}.", face="bold"))
            rows.append(
                beside(
                    [digit, Block(width=8 - digit.width), text, Block(width=0.58 * area.width - 8 - text.width), blank]
                )
            )
        symbols = joined((voice.caption(name) for name in setting.spec.drawn), voice.word("list"))
        half = replace(type, width=area.width / 2 - 3)
        name = half.title(title)
        blocks = [
            beside([name, half.field(voice.word("pupil"))], area.width - name.width - half.width),
            type.title(title_of(setting), 1.15),
            rule(area.width),
            *type.section(
                voice.word("formula"),
                [formula(setting, 1.1 * type.size, area.width, 0), type.paragraph(symbols, "note")],
            ),
            *type.section(voice.word("how to read"), [type.illustrated(*sheet.design.key(setting))]),
            *type.section(
                voice.word("exercises"), [type.paragraph(f"{voice.word('task')} {voice.word('give all') * several}")]
            ),
        ]
        whole = stacked([stacked(blocks, type.air), *rows], 3.2 * type.air)
        if whole.height <= area.height:
            return Scene(page.width, page.height, tuple(placed([(whole, area.top)], area.left)), setting.style)
    raise ChartError(NO_FIT)


def _answers(setting: Setting, origin: str, look: Mapping[str, Any], tasks: Sequence[Exercise], title: str) -> Scene:
    voice, page = setting.voice, setting.page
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
            stated = [str(number), _given(setting, task)] if index == 0 else ["", ""]
            rows.append(
                [
                    *stated,
                    voice.statement(task.sought, value, found=True),
                    voice.say("from to", *map(voice.number, ends)),
                ]
            )
    table = type.table(["", *map(voice.word, ("given", "answer", "accept"))], rows, [1, 0, 0, 0])
    head = stacked(
        [
            type.title(title),
            type.title(title_of(setting), 1.1),
            *table,
            type.paragraph(voice.word("tolerance"), "note"),
        ],
        type.air,
    )
    room = area.inset(0, 0, 0, head.height + 2 * type.air)
    if room.height < 45:
        raise ChartError(NO_FIT)
    readings = [Example(given=dict(task.given), point=str(number)) for number, task in enumerate(tasks, 1)]
    items = placed([(head, area.top)], area.left)
    try:
        sheet = draw(setting.spec.with_examples(readings), origin, (), size=(room.width, room.height), **look).sheet
        items += [moved(item, room.left, room.bottom) for item in sheet.scene.items]
    except ChartError as refusal:
        if NO_FIT not in str(refusal):  # many stages have no room under the table, which can do without them
            raise
    return Scene(page.width, page.height, tuple(items), setting.style)
