"""The head of a sheet: its title, and its formula with units and constants."""

from collections import Counter
from collections.abc import Sequence

from abaque.formula.conditional import is_comparison
from abaque.formula.expression import Call, Name, names_in_order, walk
from abaque.formula.numerals import round_significant
from abaque.layout.context import LayoutContext
from abaque.layout.furniture.statements import equation_unit_phrases
from abaque.layout.text.block import Block, in_rows, side_by_side, stack_blocks
from abaque.layout.text.formulas import display_equation, inline_expression
from abaque.layout.text.lettering import set_paragraph
from abaque.layout.text.phrase import Phrase, join_phrases, no_break, phrase

_BETWEEN_EQUATIONS = 7  # mm
_BETWEEN_ROWS = 1.5  # mm
_LEAST_LEGEND = 50  # mm of width, beside an equation
_CONSTANT_DIGITS = 6  # of a converted one, such as 104.72 rad/s
_TITLE_AND_FORMULA_SIZES = (14, 10)  # points on A4
_SMALL_PAGE_SIZES = (11.5, 9.3)  # the same for a small page, which cannot spare the height
_WIDEST_BESIDE_TEXT = 0.62  # of the page; a wider formula leaves too little for a title or legend beside it
_TITLE_TO_FORMULA, _FORMULA_TO_LEGEND = 8, 6  # mm of air, where they stand side by side
_TITLE_TO_LEGEND, _BETWEEN_PARTS = 1.1, 1.4  # mm, where they stand one above the other
_MOST_OVERHANG = 9  # mm by which title and legend may be higher than the formula beside them
_SHRINK_STEPS = (1, 0.85, 0.75)  # of the type size, for an equation too wide; smaller type would be hard to read


def heading(context: LayoutContext, width: float) -> Block:
    """Return the typeset head of a sheet, for `width` mm: title, formula, and the formula's units and constants.

    A fitted model has only its title.
    """
    page, formatter = context.page, context.formatter
    centred = context.style.heading == "centred"
    align = 0.5 if centred else 0.0
    title = phrase(formatter.text(context.spec.file.title), face="upright" if centred else "bold")
    sizes = _TITLE_AND_FORMULA_SIZES if page.is_roomy else _SMALL_PAGE_SIZES
    title_size, formula_size = (round(size * page.zoom, 1) for size in sizes)
    if not title:
        formula_size = title_size - 1
    if centred:
        title_size += 1  # it is not bold
    if context.spec.file.fitted:
        return _aligned_in(set_paragraph(title or " ", title_size, width, "text", align), width, align)
    units_text = legend(context)

    def title_and_legend(room: float) -> list[Block]:
        parts = [(title, title_size, "text"), (units_text, page.note_size + 0.5, "note")]
        return [set_paragraph(text, size, room, role, align) for text, size, role in parts if text]

    equations = formula_block(context, formula_size, width, align)
    is_narrow = equations.width < _WIDEST_BESIDE_TEXT * width
    at_full_width = title_and_legend(width)
    if title and not centred and is_narrow:
        narrowed = title_and_legend(width - equations.width - _TITLE_TO_FORMULA)
        left = stack_blocks(narrowed, _TITLE_TO_LEGEND)
        title_keeps_its_lines = narrowed[0].height == at_full_width[0].height
        if title_keeps_its_lines and left.height < equations.height + _MOST_OVERHANG:
            rise = (left.ascent - left.descent - equations.ascent + equations.descent) / 2
            return side_by_side([left, equations.raised(rise)], width - left.width - equations.width)
    head, units = (at_full_width[:1], at_full_width[1:]) if title else ([], at_full_width)
    if units and is_narrow:
        note = title_and_legend(width - equations.width - _FORMULA_TO_LEGEND)[-1]
        equations, units = side_by_side([equations, note.raised((note.descent - 0.5) / 2)], _FORMULA_TO_LEGEND), []
    elif units and not centred:
        # The last of several rows may have room for the legend, which saves a line.
        *rows, last = _formula_rows(context, formula_size, width)
        room = width - last.width - _BETWEEN_EQUATIONS
        if rows and room >= _LEAST_LEGEND and (note := title_and_legend(room)[-1]).height <= last.height:
            last = side_by_side([last, note.raised((note.descent - 0.5) / 2)], _BETWEEN_EQUATIONS)
            equations, units = stack_blocks([*rows, last], _BETWEEN_ROWS), []
    return _aligned_in(stack_blocks([*head, equations, *units], _BETWEEN_PARTS, align), width, align)


def _aligned_in(block: Block, width: float, align: float) -> Block:
    """Return the block indented within `width` mm: `align` is 0 for the left, and 0.5 for the centre."""
    return side_by_side([Block(width=align * (width - block.width)), block])


def formula_block(context: LayoutContext, size: float, width: float, align: float, every: bool = False) -> Block:
    """Return the equations typeset at `size` points, as many to a line as fit in `width` mm.

    Those that only compute a variable which is not drawn are left out, unless `every` is set.
    """
    return stack_blocks(_formula_rows(context, size, width, every), _BETWEEN_ROWS, align)


def _formula_rows(context: LayoutContext, size: float, width: float, every: bool = False) -> list[Block]:
    """Return the chart's equations typeset at `size` points, as one block for each line of at most `width` mm.

    An equation that cannot be shrunk to fit is set as plain text.
    """
    if context.spec.is_one_table:
        return [set_paragraph(_table_heading(context), size, width)]
    blocks = []
    for number in _printed_equations(context, every):
        sized = (
            display_equation(context.spec.printed_equations[number], context.formatter, size * step, width)
            for step in _SHRINK_STEPS
        )
        block = next((b for b in sized if b.width <= width), None)
        blocks.append(block or set_paragraph(context.spec.file.equations[number], _SHRINK_STEPS[1] * size, width))
    return in_rows(blocks, width, _BETWEEN_EQUATIONS)


def _table_heading(context: LayoutContext) -> Phrase:
    """Return what stands in the formula's place on the chart of a table: "d by alt and T"."""
    formatter = context.formatter
    result, *arguments = map(formatter.symbol, names_in_order(context.spec.printed_equations))
    return formatter.fill_in("table by", result, formatter.list_in_words(arguments))


def inline_formula(context: LayoutContext) -> Phrase:
    """Return the equations as running styled text, with their units and constants: "with D in m, g = 9.81 m/s²"."""
    equations = (context.spec.printed_equations[number] for number in _printed_equations(context, every=False))
    texts = (
        no_break(
            phrase(
                inline_expression(equation.left, context.formatter),
                " = ",
                inline_expression(equation.right, context.formatter),
            )
        )
        for equation in equations
    )
    return phrase(join_phrases(texts, context.formatter.word("steps")), ". ", legend(context))


def _printed_equations(context: LayoutContext, every: bool) -> Sequence[int]:
    """Return the indices of the equations to print, leaving out those that only compute a variable which is not drawn.

    With `every`, undrawn variables count too.
    """
    spec = context.spec
    needed = {
        *(spec.variables if every else spec.drawn_names),
        *spec.file.constants,
        *(name for limit in (*spec.limits, *spec.domain) for name in limit.written.names),
    }
    shown = dict(enumerate(spec.printed_equations))
    while True:
        # An equation is idle if it only defines a name that nothing else uses.
        uses = Counter(name for equation in shown.values() for name in equation.names)
        unused = {name for name, count in uses.items() if count == 1} - needed
        idle = [index for index, equation in shown.items() if equation.names & unused]
        if not idle:
            return list(shown)
        del shown[idle[0]]


def legend(context: LayoutContext, every: bool = False) -> Phrase:
    """Return the words that go with the formula, as styled text: "with D in m, g = 9.81 m/s²".

    They give its units, constants, choices and tables. With `every`, they cover the equations of undrawn variables too.
    """
    spec, formatter = context.spec, context.formatter
    if spec.is_one_table:
        held = [formatter.named_value(name, constant.value) for name, constant in spec.file.constants.items()]
        return (
            formatter.fill_in("table for", formatter.list_in_words(held)) if held else formatter.fill_in("from table")
        )
    equations = [spec.printed_equations[number] for number in _printed_equations(context, every)]
    used = frozenset[str]().union(*(equation.names for equation in equations))
    parts = equation_unit_phrases(formatter, {name: spec.takes[name] for name in spec.variables if name in used})
    for name, constant in spec.file.constants.items():
        stated = formatter.named_value(name, constant.value)
        parts.append(stated if spec.takes[name] == constant.show else _in_formula_unit(context, name, stated))
    nodes = [node for equation in equations for node in walk(equation.residual)]
    calls = [node for node in nodes if isinstance(node, Call)]
    # A choice that is only compared is printed by its name, so its numbers need no explaining.
    compared = Counter(argument for node in calls if is_comparison(node) for argument in node.arguments)
    uses = Counter(nodes) - compared
    for name in (name for name, variable in spec.variables.items() if variable.choices and uses[Name(name)]):
        values = [
            phrase(formatter.number(v), f" ({formatter.choice(name, v)})")
            for v in dict.fromkeys(spec.variables[name].choices.values())
        ]
        parts.append(phrase(formatter.symbol(name), " = ", join_phrases(values, formatter.word("or"))))
    tables = dict.fromkeys(node.function.name for node in calls if node.function.domain)
    parts += [formatter.fill_in("table", formatter.symbol(name)) for name in tables]
    return formatter.fill_in("with", join_phrases(parts, formatter.word("list"))) if parts else ()


def _in_formula_unit(context: LayoutContext, name: str, stated: Phrase) -> Phrase:
    """Return `stated`, a constant as typed, with its value in the unit that the equations take: "d = 5 cm = 0.05 m"."""
    spec, unit = context.spec, context.spec.takes[name]
    value = spec.unit_context.to_equation_unit(name, spec.file.constants[name].value)
    return phrase(
        stated,
        " = ",
        context.formatter.amount(round_significant(value, _CONSTANT_DIGITS).normalize(), "" if unit == "1" else unit),
    )
