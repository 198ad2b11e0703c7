"""The tally of a points chart, as text and as a document."""

import math
from collections.abc import Iterator
from dataclasses import replace

from abaque.documents.document import Document, title_of
from abaque.documents.typography import Typographer, placed, poured, text_area
from abaque.formula.numerals import rounded_up, significant
from abaque.kinds.points.tally import Tally
from abaque.layout.paper.scene import Scene
from abaque.layout.setting import Setting
from abaque.layout.text.block import in_rows, stacked
from abaque.layout.text.phrase import Phrase, joined, phrase, unstyled
from abaque.layout.text.wording import Voice
from abaque.render.canvas import Leaf

_Table = list[list[Phrase]]  # its first row is the head


def tally_text(voice: Voice, tally: Tally) -> str:
    def lines(table: _Table) -> str:
        cells = [[_plain(cell) for cell in row] for row in table]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join("  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in cells)

    return "\n\n".join([*map(lines, _tables(voice, tally)), _plain(_remark(voice, tally))])


def tally_sheet(setting: Setting, tally: Tally) -> Document:
    voice, page, area = setting.voice, setting.page, text_area(setting.page)
    type = Typographer(area.width, round(9.5 * page.zoom, 1))
    tables = [
        stacked(type.table(head, rows, [1] * len(head)), 0.45 * type.air) for head, *rows in _tables(voice, tally)
    ]
    rows = in_rows([table.raised(-table.ascent) for table in tables], area.width, 4 * type.air)
    source = replace(type, size=page.note_size).paragraph(voice.text(setting.spec.file.source) or " ", "note")
    title = voice.text(setting.spec.file.title) or voice.word("points scale")
    blocks = [type.title(title), type.paragraph(_remark(voice, tally)), *rows, source]
    scenes = (
        Scene(page.width, page.height, tuple(placed(own, area.left)), setting.style)
        for own in poured(blocks, area, 3 * type.air)
    )
    return Document([Leaf(scene) for scene in scenes], title_of(setting), voice.language)


def _tables(voice: Voice, tally: Tally) -> Iterator[_Table]:
    for own in tally.scores:
        name = own.variable
        head = joined(
            [voice.caption(name), *(voice.statement(*pair) for pair in own.given.items())], voice.word("list")
        )
        rows = zip(own.values, own.points, strict=True)
        yield [
            [head, voice.say("points scale")],
            *(
                [phrase(voice.choice(name, values.low) or voice.interval(values)), voice.number(points)]
                for values, points in rows
            ),
        ]
    yield [
        [voice.say("total scale"), *map(voice.caption, tally.results)],
        *(
            [
                voice.number(total),
                *(voice.number(voice.digits(n, v[k])) if math.isfinite(v[k]) else () for n, v in tally.results.items()),
            ]
            for k, total in enumerate(tally.totals)
        ),
    ]


def _remark(voice: Voice, tally: Tally) -> Phrase:
    errors = (
        voice.say(
            "rounding of",
            voice.symbol(name),
            voice.amount(significant(typical, 1), unit),
            voice.amount(rounded_up(most, 2), unit),
        )
        for name, (typical, most) in tally.errors.items()
        for unit in [voice.spec.variables[name].show]
    )
    return voice.say("rounding", voice.number(tally.most_points), joined(errors, voice.word("steps")))


def _plain(text: Phrase) -> str:
    marks = {1: "^", -1: "_"}
    return " ".join(unstyled(tuple(s._replace(text=marks.get(s.script, "") + s.text) for s in text)).split())
