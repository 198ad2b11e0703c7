"""Formulas in type: on one line as a phrase, or displayed with fractions and radicals."""

import re
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from abaque.formula.conditional import AND, IF, OR, is_comparison
from abaque.formula.expression import (
    ADD,
    DIVIDE,
    MULTIPLY,
    NEGATE,
    POWER,
    SUBTRACT,
    Call,
    Condition,
    Equation,
    Expression,
    Function,
    Name,
    Number,
    builtin_name,
    terms,
    walk,
)
from abaque.formula.numerals import round_significant
from abaque.layout.paper.scene import MM_PER_POINT, line
from abaque.layout.text.block import Block, side_by_side, stack_blocks
from abaque.layout.text.formatter import Formatter
from abaque.layout.text.lettering import script_size, set_line
from abaque.layout.text.phrase import Phrase, Span, as_exponent, join_phrases, no_break, phrase

_BINDING = {ADD: 1, SUBTRACT: 1, NEGATE: 1, MULTIPLY: 2, DIVIDE: 2, POWER: 3}  # the precedence of each operator
_SIGNS = {"<": "<", "<=": "≤", ">": ">", ">=": "≥", "=": "=", "!=": "≠"}
_PRINTED = {"sqrt": "√", "cbrt": "³√", "gamma": "Γ", "normcdf": "Φ", "norminv": "Φ⁻¹", "atan2": "atan2"}
_AXIS = 0.26  # em: the height of a fraction's rule
_DIGITS = 6  # of a number that was worked out, and not typed
_ABOVE_RULE, _BELOW_RULE = 0.14, 0.2  # em of air in a fraction; the numerator's descent adds to the first
_TALLEST_IN_TYPE_BRACKETS = 1.3  # em; the font's own brackets do not enclose more
# From its point to its upper end: x in em, and y in halves of its height.
_HALF_BRACE = ((0, 0), (0.1, 0.04), (0.15, 0.14), (0.15, 0.84), (0.2, 0.95), (0.32, 1))


def inline_expression(node: Expression, formatter: Formatter, raised: bool = False) -> Phrase:
    """Return an expression as styled text on one line, such as "a x²/(b + 1)".

    `raised` says that it is in an exponent.
    """
    if isinstance(node, Name):
        return formatter.symbol(node.name)
    if isinstance(node, Number):
        if node.text == "π":
            return phrase("π")
        value = Decimal(node.text) if node.text else round_significant(node.value, _DIGITS).normalize()
        return no_break(formatter.number(value))

    def operand(index: int) -> Phrase:
        inner = inline_expression(node.arguments[index], formatter, raised)
        return phrase("(", inner, ")") if _needs_brackets(node, index, formatter) else inner

    if node.function is NEGATE:
        return phrase("−", operand(0))
    if node.function is POWER:
        return phrase(operand(0), as_exponent(inline_expression(node.arguments[1], formatter, raised=True)))
    if is_comparison(node):
        return _comparison(node, formatter)
    if node.function in (AND, OR):
        sides = (
            phrase("(", inline_expression(side, formatter), ")")
            if node.function is AND and _is_call_of(side, OR)
            else inline_expression(side, formatter)
            for side in node.arguments
        )
        return join_phrases(sides, formatter.word(node.function.name))
    if node.function in _BINDING:
        sign = _sign(node, formatter)
        if raised:  # an exponent has no spaces round its signs
            sign = sign.strip() or sign
        return phrase(operand(0), sign, operand(1))
    arguments = join_phrases(
        (inline_expression(argument, formatter, raised) for argument in node.arguments), formatter.word("list")
    )
    if node.function.name == "abs":
        return phrase("|", arguments, "|")
    return phrase(_function_name(node, formatter), "(", arguments, ")")


def _is_call_of(node: Expression, function: Function) -> bool:
    """Return whether the node is a call of this function."""
    return isinstance(node, Call) and node.function is function


def _comparison(node: Call, formatter: Formatter) -> Phrase:
    """Return a comparison as a phrase, with the name of a choice in place of its number."""
    left, right = node.arguments
    choice = formatter.choice(left.name, right.value) if isinstance(left, Name) and isinstance(right, Number) else ""
    return phrase(
        inline_expression(left, formatter),
        f" {_SIGNS[node.function.name]} ",
        choice or inline_expression(right, formatter),
    )


def inline_condition(condition: Condition, formatter: Formatter) -> Phrase:
    """Return a chain of comparisons, such as 0.01 ≤ D ≤ 1, as a phrase."""
    parts = [inline_expression(condition.operands[0], formatter)]
    for sign, operand in zip(condition.signs, condition.operands[1:], strict=True):
        parts.append(phrase(f" {_SIGNS[sign]} ", inline_expression(operand, formatter)))
    return phrase(*parts)


def display_expression(node: Expression, formatter: Formatter, size: float) -> Block:
    """Return an expression typeset at `size` points, with stacked fractions and radicals."""
    return _Typesetter(formatter, size).set(node)


def display_equation(equation: Equation, formatter: Formatter, size: float, width: float) -> Block:
    """Return an equation typeset at `size` points, with stacked fractions and radicals.

    It is broken between its terms where it is wider than `width` mm. A single term may still be wider.
    """
    setter, equals = _Typesetter(formatter, size), set_line(" = ", size)
    whole = side_by_side([setter.set(equation.left), equals, setter.set(equation.right)])
    if whole.width <= width:
        return whole
    rows: list[list[Block]] = [[]]
    for side in (equation.left, equation.right):
        for number, (sign, term) in enumerate(terms(side)):
            lead = " = " if number == 0 and side is equation.right else ""
            if sign < 0:
                lead += " − "
            elif number > 0:
                lead += " + "
            part = side_by_side([set_line(lead, size), setter.set(term)])
            if rows[-1] and side_by_side([*rows[-1], part]).width > width:
                rows.append([Block(width=2 * size * MM_PER_POINT)])
            rows[-1].append(part)
    return stack_blocks([side_by_side(row) for row in rows], 1)


def _needs_brackets(node: Call, index: int, formatter: Formatter) -> bool:
    """Return whether argument number `index` of an operator needs brackets when it is set on one line."""
    inner = node.arguments[index]
    if isinstance(inner, Name):  # its symbol may be a small formula, as the ε/D of a pipe is
        symbol = "".join(span.text for span in formatter.symbol(inner.name) if not span.script)
        return (
            node.function is not ADD and inner.name not in formatter.symbols and any(sign in symbol for sign in "/+−")
        )
    if isinstance(inner, Number):
        return node.function is POWER and "e" in inner.text.lower()
    if not isinstance(inner, Call) or inner.function not in _BINDING:
        return False
    outer_binding, inner_binding = _BINDING[node.function], _BINDING[inner.function]
    strict = node.function in (POWER, NEGATE) or (index == 1 and node.function in (SUBTRACT, DIVIDE))
    if inner.function is NEGATE:
        return index == 1 or node.function in (POWER, NEGATE)
    # On one line a/b c would read as a/(b c).
    return (
        inner_binding < outer_binding
        or (inner_binding == outer_binding and strict)
        or (node.function is MULTIPLY and inner.function is DIVIDE)
    )


def _sign(node: Call, formatter: Formatter) -> str:
    """Return the text between the two operands of + − × or /. A product gets a space, a dot or a cross."""
    if node.function is not MULTIPLY:
        return {"+": " + ", "-": " − ", "/": "/"}[node.function.name]
    following = node.arguments[1]
    while isinstance(following, Call) and following.function in (POWER, MULTIPLY, DIVIDE):
        following = following.arguments[0]
    if isinstance(following, Number) and following.text != "π":
        return " × "
    wordy = any(isinstance(n, Name) and len(formatter.symbol(n.name)[0].text) > 1 for n in walk(node))
    return " · " if wordy else " "


def _function_name(node: Call, formatter: Formatter) -> Phrase:
    """Return the printed name of a call's function, such as "arcsin", "√" or a table's symbol."""
    name = node.function.name
    if node.function.domain:
        return formatter.symbol(name)
    if logarithm := re.fullmatch(r"log([0-9]+)", name):
        return phrase("log", Span(logarithm[1], script=-1))
    return phrase(_PRINTED.get(builtin_name(node)) or re.sub("^a(?=sin|cos|tan)", "arc", name))


def _ends_in_cases(node: Expression, formatter: Formatter) -> bool:
    """Return whether the expression, when typeset, ends with the rows of an `if`, with no bracket after."""
    if not isinstance(node, Call) or node.function in (DIVIDE, POWER):
        return False
    if node.function in _BINDING or node.function is NEGATE:
        last = len(node.arguments) - 1
        return not _needs_brackets(node, last, formatter) and _ends_in_cases(node.arguments[last], formatter)
    return node.function is IF


@dataclass(frozen=True)
class _Typesetter:
    """Typesets expressions at `size` points. The small numbers in its methods are in em, and shape the signs."""

    formatter: Formatter
    size: float

    @property
    def em(self) -> float:
        """The type size in mm."""
        return self.size * MM_PER_POINT

    def set(self, node: Expression, nested: bool = False) -> Block:
        """Return an expression as a typeset block, with stacked fractions and root signs.

        `nested` says that it stands in a fraction, where further fractions stay on the line.
        """
        tall = any(
            isinstance(n, Call) and (n.function.name == "sqrt" or (n.function in (DIVIDE, IF) and not nested))
            for n in walk(node)
        )
        if not isinstance(node, Call) or not tall or node.function.name == "abs":
            return set_line(inline_expression(node, self.formatter), self.size)

        def operand(index: int) -> Block:
            inner = node.arguments[index]
            stands_clear = (
                isinstance(inner, Call) and inner.function is DIVIDE and node.function is not POWER and not nested
            )
            block = self.set(inner, nested)
            if _needs_brackets(node, index, self.formatter) and not stands_clear:
                return self.bracketed(block)
            # What follows a list of cases would be read as a part of one of its conditions.
            is_followed = index < len(node.arguments) - 1 and not nested
            return self.bracketed(block) if is_followed and _ends_in_cases(inner, self.formatter) else block

        if node.function is IF and not nested:
            return self.cases(node)
        if is_comparison(node) or node.function in (AND, OR):
            return set_line(inline_expression(node, self.formatter), self.size)
        if node.function is DIVIDE and not nested:
            return self.fraction(*(self.set(argument, nested=True) for argument in node.arguments))
        if node.function.name == "sqrt":
            return self.radical(self.set(node.arguments[0], nested))
        if node.function is NEGATE:
            return side_by_side([set_line("−", self.size), operand(0)], 0.1 * self.em)
        if node.function is POWER:
            base = operand(0)
            exponent = inline_expression(node.arguments[1], self.formatter, raised=True)
            return side_by_side(
                [base, set_line(exponent, script_size(self.size)).raised(base.ascent - 0.31 * self.em)], 0.05 * self.em
            )
        if node.function in _BINDING:
            return side_by_side([operand(0), set_line(_sign(node, self.formatter), self.size), operand(1)])
        comma = set_line(self.formatter.word("list"), self.size)
        arguments = [block for argument in node.arguments for block in (comma, self.set(argument, nested))][1:]
        return side_by_side(
            [set_line(_function_name(node, self.formatter), self.size), self.bracketed(side_by_side(arguments))],
            0.08 * self.em,
        )

    def cases(self, node: Expression) -> Block:
        """Return an `if` typeset with one row for each branch, behind a brace."""
        em, formatter, rows = self.em, self.formatter, []
        while isinstance(node, Call) and node.function is IF:
            condition, value, node = node.arguments
            rows.append(
                (self.set(value, nested=True), formatter.fill_in("if", inline_expression(condition, formatter)))
            )
        rows.append((self.set(node, nested=True), formatter.fill_in("otherwise")))
        widest = max(value.width for value, _ in rows)
        lines = [side_by_side([value, set_line(text, self.size)], widest - value.width + em) for value, text in rows]
        table = stack_blocks(lines, 0.3 * em)
        table = table.raised(_AXIS * em - (table.ascent - table.descent) / 2)
        upper_half = np.array(_HALF_BRACE) * (em, table.height / 2)
        outline = np.vstack([upper_half[::-1], upper_half[1:] * (1, -1)])
        brace = line("text", *(outline + np.array([0.1, _AXIS]) * em))
        return side_by_side([Block((brace,), 0.65 * em), table, Block(width=0.3 * em)])

    def fraction(self, above: Block, below: Block) -> Block:
        """Return one block centred above the other, with a rule between them."""
        em = self.em
        width, rule = max(above.width, below.width) + 0.3 * em, _AXIS * em
        over, under = rule + _ABOVE_RULE * em + above.descent, rule - _BELOW_RULE * em - below.ascent
        items = (
            *above.at((width / 2, over), up=0).items,
            *below.at((width / 2, under), up=0).items,
            line("text", (0.05 * em, rule), (width - 0.05 * em, rule)),
        )
        return Block(items, width, over + above.ascent, below.descent - under)

    def radical(self, inner: Block) -> Block:
        """Return the block under a square root sign."""
        em = self.em
        top, bottom, width = inner.ascent + 0.18 * em, -max(0.1 * em, inner.descent), inner.width + 0.75 * em
        hook = bottom + 0.42 * em
        sign = line(
            "text",
            (0.03 * em, hook - 0.06 * em),
            (0.14 * em, hook),
            (0.32 * em, bottom),
            (0.55 * em, top),
            (width, top),
        )
        return Block((sign, *inner.at((0.66 * em, 0), 0, 0).items), width, top, -bottom)

    def bracketed(self, inner: Block) -> Block:
        """Return the block in round brackets as tall as itself."""
        em = self.em
        if inner.height < _TALLEST_IN_TYPE_BRACKETS * em:
            return side_by_side([set_line("(", self.size), inner, set_line(")", self.size)])
        sweep = np.linspace(-1, 1, 17)
        heights = (inner.ascent - inner.descent + sweep * inner.height) / 2

        def bracket(side: int) -> Block:
            across = em * (0.2 + side * 0.22 * (sweep**2 - 0.5))  # a parabola in a cell 0.4 em wide
            return Block((line("text", *np.stack([across, heights], axis=1)),), 0.4 * em)

        return side_by_side([bracket(1), inner, bracket(-1)])
