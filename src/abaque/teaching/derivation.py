"""Why the lines come straight, worked out with the chart's own exponents."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import numpy as np

from abaque.anamorphosis.lines.family import StraightFamily
from abaque.anamorphosis.lines.panel import Panel
from abaque.anamorphosis.separating.algebraic import separate
from abaque.documents.typography import Typographer
from abaque.formula.algebra import operands_with_powers
from abaque.formula.expression import Call, Expression, Name, terms
from abaque.formula.numerals import round_significant
from abaque.kinds.grid.geometry.plain import equation_for
from abaque.layout.context import LayoutContext
from abaque.layout.text.block import Block, side_by_side
from abaque.layout.text.formatter import Formatter
from abaque.layout.text.formulas import inline_expression
from abaque.layout.text.phrase import Phrase, Span, join_phrases, phrase

_Sum = dict[Phrase, float]  # terms as they are printed, with their weights
_INDENT = 8  # mm before a displayed equation
_LARGEST_MULTIPLIER, _LARGEST_WEIGHT = 20, 40  # whole exponents beyond these are no easier to read than decimals
_DIGITS = 4  # of a printed weight


def derivation(context: LayoutContext, typographer: Typographer, panel: Panel) -> Iterator[Block]:
    """Yield the paragraphs and equations that show why the panel's families are straight lines, or are not."""
    formatter = context.formatter
    x, y = panel.x.variable, panel.y.variable
    straight = [family for family in panel.families if isinstance(family, StraightFamily)]
    curved = [formatter.symbol(family.variable) for family in panel.families if family not in straight]

    def displayed(*lines: Phrase) -> list[Block]:
        return [
            side_by_side(
                [Block(width=_INDENT), Typographer(typographer.width - _INDENT, typographer.size).paragraph(text)]
            )
            for text in lines
        ]

    if straight:
        found = {f.variable: _sums(context, x, y, f) for f in straight}
        sums = _with_whole_weights({name: by_variable for name, (by_variable, _, _) in found.items()}, x, y)
        _, factors, kind = next(iter(found.values()))
        yield typographer.paragraph(formatter.word("by logarithms" if kind == "logarithmic" else "by sums"))
        for name, by_variable in sums.items():
            right = {term: -weight for term, weight in by_variable[name].items()} | {phrase("c", face="italic"): 1}
            yield from displayed(
                phrase(_sum_text(formatter, by_variable[x] | by_variable[y]), " = ", _sum_text(formatter, right))
            )
        if not kind:
            yield typographer.paragraph(formatter.word("by numbers"))
        axes, lines = _coordinates(sums, x, y)
        letters = [phrase(c, face="italic") for c in ("XY" if {"x", "y"} & context.spec.variables.keys() else "xy")]
        yield typographer.paragraph(formatter.word("regraduate"))
        yield from displayed(
            *(phrase(letter, " = ", _sum_text(formatter, axis)) for letter, axis in zip(letters, axes, strict=True))
        )
        yield from (
            typographer.paragraph(formatter.fill_in("into the axis", text, formatter.symbol(name)))
            for name, text in factors
            if name in (x, y)
        )
        yield typographer.paragraph(formatter.word("first degree"))
        for name, weights in lines.items():
            left = _sum_text(formatter, dict(zip(letters, weights, strict=True)), space="")
            lead = formatter.fill_in("lines of", formatter.symbol(name))
            yield from displayed(phrase(lead, formatter.word("colon"), left, " = ", Span("C", "italic")))
    if curved:
        yield typographer.paragraph(formatter.fill_in("inseparable", formatter.list_in_words(curved)))


def _sums(
    context: LayoutContext, x: str, y: str, family: StraightFamily
) -> tuple[dict[str, _Sum], list[tuple[str, Phrase]], str]:
    """Write the equation between the axes x, y and a family's variable as a sum, and return (terms, factors, method).

    `terms` is {variable: {printed term, such as "log Q": coefficient}}. `factors` lists (variable, text) for each
    logged factor that is more than a name. `method` is "logarithmic" or the like, or "" if the sum was found
    numerically.
    """
    formatter, relation, names = context.formatter, context.spec.relation, (x, y, family.variable)
    form = separate(equation_for(relation, *names), relation)
    sums: dict[str, _Sum] = {name: {} for name in names}
    if form is None:
        for number, name in enumerate(names, 1):
            sums[name][phrase(Span("f", "italic"), Span(str(number), script=-1), "(", formatter.symbol(name), ")")] = 1
        return sums, [], ""
    others = []
    for name in names:
        for weight, part in form.parts.get(name, ()):
            if form.method != "logarithmic" or not _is_logarithm(part):
                text = inline_expression(part, formatter)
                sums[name][phrase("(", text, ")") if len(terms(part)) > 1 else text] = weight
                continue
            assert isinstance(part, Call)
            assert isinstance(part.arguments[0], Call)
            for power, factor in _factors_with_powers(part.arguments[0].arguments[0], weight):
                text = inline_expression(factor, formatter)
                bare = isinstance(factor, Name) or (isinstance(factor, Call) and bool(factor.function.domain))
                term = phrase("log ", text) if bare else phrase("log(", text, ")")
                sums[name][term] = sums[name].get(term, 0) + power
                if not isinstance(factor, Name):
                    others.append((name, text))
    return sums, others, form.method


def _is_logarithm(part: Expression) -> bool:
    """Return whether the expression has the form ln(abs(…))."""
    return (
        isinstance(part, Call)
        and part.function.name == "ln"
        and isinstance(part.arguments[0], Call)
        and part.arguments[0].function.name == "abs"
    )


def _factors_with_powers(node: Expression, power: float) -> Iterator[tuple[float, Expression]]:
    """Yield (exponent, base) for each factor of node^power that is not constant: 3·x²/y gives (2, x) and (−1, y)."""
    if isinstance(node, Call) and node.names and (operands := operands_with_powers(node)):
        for operand, exponent in operands:
            yield from _factors_with_powers(operand, power * exponent)
    elif node.names:
        yield power, node


def _leading_weight(weights: _Sum) -> float:
    """Return the first coefficient that is not zero in a {term: coefficient} mapping, or 0 if there is none."""
    return next((weight for weight in weights.values() if abs(weight) > 1e-9), 0.0)


def _with_whole_weights(sums: Mapping[str, dict[str, _Sum]], x: str, y: str) -> dict[str, dict[str, _Sum]]:
    """Return the equations, each multiplied through so that its coefficients are small whole numbers if possible.

    `sums` is {family: {variable: {term: coefficient}}}. If no factor does that, the family's own variable gets the
    coefficient −1.
    """
    subject, first = next(iter(sums.items()))
    weights = np.array([_leading_weight(first[name]) for name in (x, y, subject)])
    wanted = None  # the weight of y
    if weights.all() and all(len(part) == 1 for part in first.values()):
        for whole, sign in product(range(1, _LARGEST_MULTIPLIER + 1), (1, -1)):
            multiple = sign * whole * weights / weights[1]
            are_whole = np.abs(multiple - multiple.round()).max() < 1e-9
            if are_whole and 0 < multiple[0] < _LARGEST_WEIGHT:
                wanted = float(multiple[1])
                break
    scaled = {}
    for name, by_variable in sums.items():
        factor = (
            wanted / _leading_weight(by_variable[y])
            if wanted and _leading_weight(by_variable[y])
            else -1 / (_leading_weight(by_variable[name]) or 1)
        )
        scaled[name] = {
            key: {term: factor * weight for term, weight in part.items()} for key, part in by_variable.items()
        }
    return scaled


def _coordinates(sums: Mapping[str, dict[str, _Sum]], x: str, y: str) -> tuple[Sequence[_Sum], dict[str, list[float]]]:
    """Return ([X, Y], {family: [a, b]}), where each family's lines are a·X + b·Y = constant.

    X and Y are the axes' graduations, each as {term: coefficient}. `sums` holds each family's equation as {variable:
    {term: coefficient}}.
    """
    axes = []
    for name in (x, y):
        options = [by_variable[name] for by_variable in sums.values() if _leading_weight(by_variable[name])]
        chosen = min(options, key=lambda part: abs(_leading_weight(part)), default={})
        weight = _leading_weight(chosen)
        keeps_weight = name == x and len(sums) > 1 and abs(weight - round(weight)) < 1e-9
        if len(chosen) > 1:
            divisor = 1.0
        elif keeps_weight:
            divisor = float(np.sign(weight))
        else:
            divisor = weight
        axes.append({term: term_weight / divisor for term, term_weight in chosen.items()})
    lines = {
        family: [
            _leading_weight(by_variable[name]) / (_leading_weight(axis) or 1)
            for name, axis in zip((x, y), axes, strict=True)
        ]
        for family, by_variable in sums.items()
    }
    return axes, lines


def _sum_text(formatter: Formatter, weights: _Sum, space: str = " ") -> Phrase:
    """Return a {term: coefficient} mapping as styled text, such as "2 log Q − 5 log D".

    `space` stands between a coefficient and its term.
    """
    parts: list[Phrase] = []
    for term, weight in weights.items():
        size = round_significant(abs(weight), _DIGITS).normalize()
        if abs(weight) > 1e-9:
            minus, plus = (" − ", " + ") if parts else ("−", "")
            sign = minus if weight < 0 else plus
            times = " × " if term[0].text[0].isdigit() else space
            parts.append(phrase(sign, phrase(formatter.number(size), times) if size != 1 else "", term))
    return join_phrases(parts, "")
