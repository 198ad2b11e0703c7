"""The head of a sheet: its title, and its formula with units and constants."""

from collections import Counter
from collections.abc import Sequence

from abaque.formula.conditional import is_comparison
from abaque.formula.expression import Call, Name, walk
from abaque.formula.numerals import significant
from abaque.layout.context import LayoutContext
from abaque.layout.furniture.statements import taken_units
from abaque.layout.text.block import Block, beside, in_rows, stacked
from abaque.layout.text.formulas import displayed, inline
from abaque.layout.text.lettering import set_paragraph
from abaque.layout.text.phrase import Phrase, joined, phrase, unbroken

_BETWEEN_EQUATIONS = 7  # mm
_BETWEEN_ROWS = 1.5  # mm
_LEAST_LEGEND = 50  # mm of width, beside an equation
_CONSTANT_DIGITS = 6  # of a converted one, such as 104.72 rad/s


def heading(context: LayoutContext, width: float) -> Block:
    """As wide as the page. The formula stands beside the title where both fit, else below it."""
    page, formatter = context.page, context.formatter
    centred = context.style.heading == "centred"
    align = 0.5 * centred
    title = phrase(formatter.text(context.spec.file.title), face="upright" if centred else "bold")
    title_size, formula_size = (round(size * page.zoom, 1) for size in ((14, 10) if page.roomy else (11.5, 9.3)))

    units_text = legend(context)

    def words(room: float) -> list[Block]:
        parts = [(title, title_size + centred, "text"), (units_text, page.note_size + 0.5, "note")]
        return [set_paragraph(text, size, room, role, align) for text, size, role in parts if text]

    equations = formula(context, formula_size if title else title_size - 1, width, align)
    if title and not centred and equations.width < 0.62 * width:
        left = stacked(words(width - equations.width - 8), 1.1)
        if (
            words(width - equations.width - 8)[0].height == words(width)[0].height
            and left.height < equations.height + 9
        ):
            rise = (left.ascent - left.descent - equations.ascent + equations.descent) / 2
            return beside([left, equations.raised(rise)], width - left.width - equations.width)
    head, units = words(width)[: bool(title)], words(width)[bool(title) :]
    if units and equations.width < 0.62 * width:
        note = words(width - equations.width - 6)[-1]
        equations, units = beside([equations, note.raised((note.descent - 0.5) / 2)], 6), []
    elif units and not centred:
        # The last of several rows may have room for the legend, which saves a line.
        *rows, last = _formula_rows(context, formula_size if title else title_size - 1, width)
        room = width - last.width - _BETWEEN_EQUATIONS
        if rows and room >= _LEAST_LEGEND and (note := words(room)[-1]).height <= last.height:
            last = beside([last, note.raised((note.descent - 0.5) / 2)], _BETWEEN_EQUATIONS)
            equations, units = stacked([*rows, last], _BETWEEN_ROWS), []
    return _spanning(stacked([*head, equations, *units], 1.4, align), width, align)


def _spanning(block: Block, width: float, align: float) -> Block:
    return beside([Block(width=align * (width - block.width)), block])


def formula(context: LayoutContext, size: float, width: float, align: float, every: bool = False) -> Block:
    """Every equation, or those that bear on what is drawn, as many to a line as fit."""
    return stacked(_formula_rows(context, size, width, every), _BETWEEN_ROWS, align)


def _formula_rows(context: LayoutContext, size: float, width: float, every: bool = False) -> list[Block]:
    blocks = []
    for number in _shown(context, every):
        sized = (
            displayed(context.spec.written[number], context.formatter, size * step, width) for step in (1, 0.85, 0.75)
        )
        block = next((b for b in sized if b.width <= width), None)
        blocks.append(block or set_paragraph(context.spec.file.equations[number], 0.85 * size, width))
    return in_rows(blocks, width, _BETWEEN_EQUATIONS)


def inline_formula(context: LayoutContext) -> Phrase:
    """With its legend, as running text."""
    equations = (context.spec.written[number] for number in _shown(context, every=False))
    texts = (
        unbroken(phrase(inline(own.left, context.formatter), " = ", inline(own.right, context.formatter)))
        for own in equations
    )
    return phrase(joined(texts, context.formatter.word("steps")), ". ", legend(context))


def _shown(context: LayoutContext, every: bool) -> Sequence[int]:
    spec = context.spec
    needed = {
        *(spec.variables if every else spec.drawn),
        *spec.file.constants,
        *(name for limit in (*spec.limits, *spec.domain) for name in limit.written.names),
    }
    shown = dict(enumerate(spec.written))
    while idle := [
        n for n, e in shown.items() if any(sum(x in o.names for o in shown.values()) == 1 for x in e.names - needed)
    ]:
        del shown[idle[0]]
    return list(shown)


def legend(context: LayoutContext, every: bool = False) -> Phrase:
    spec, formatter = context.spec, context.formatter
    equations = [spec.written[number] for number in _shown(context, every)]
    used = frozenset[str]().union(*(equation.names for equation in equations))
    parts = taken_units(formatter, {name: spec.takes[name] for name in spec.variables if name in used})
    for name, constant in spec.file.constants.items():
        stated = formatter.named_value(name, constant.value)
        parts.append(stated if spec.takes[name] == constant.show else _in_formula_unit(context, name, stated))
    compared = Counter(
        a for e in equations for n in walk(e.residual) if isinstance(n, Call) and is_comparison(n) for a in n.arguments
    )
    uses = Counter(node for equation in equations for node in walk(equation.residual)) - compared
    for name in (name for name, variable in spec.variables.items() if variable.choices and uses[Name(name)]):
        values = [
            phrase(formatter.number(v), f" ({formatter.choice(name, v)})")
            for v in dict.fromkeys(spec.variables[name].choices.values())
        ]
        parts.append(phrase(formatter.symbol(name), " = ", joined(values, formatter.word("or"))))
    tables = {
        n.function.name: None for e in equations for n in walk(e.residual) if isinstance(n, Call) and n.function.domain
    }
    parts += [formatter.say("table", formatter.symbol(name)) for name in tables]
    return formatter.say("with", joined(parts, formatter.word("list"))) if parts else ()


def _in_formula_unit(context: LayoutContext, name: str, stated: Phrase) -> Phrase:
    spec, unit = context.spec, context.spec.takes[name]
    value = spec.working.taken_value(name, spec.file.constants[name].value)
    return phrase(
        stated,
        " = ",
        context.formatter.amount(significant(value, _CONSTANT_DIGITS).normalize(), "" if unit == "1" else unit),
    )
