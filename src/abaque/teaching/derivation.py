"""Why the lines come straight, worked out with the chart's own exponents."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from abaque.anamorphosis.lines.family import StraightFamily
from abaque.anamorphosis.lines.panel import Panel
from abaque.anamorphosis.separating.algebraic import separate
from abaque.documents.typography import Typographer
from abaque.formula.algebra import operands_with_powers
from abaque.formula.expression import Call, Expression, Name, terms
from abaque.formula.numerals import significant
from abaque.kinds.grid.geometry.plain import binding
from abaque.layout.context import LayoutContext
from abaque.layout.text.block import Block, beside
from abaque.layout.text.formatter import Formatter
from abaque.layout.text.formulas import inline
from abaque.layout.text.phrase import Phrase, Span, joined, phrase

_Sum = dict[Phrase, float]  # terms as they are printed, with their weights


def derivation(context: LayoutContext, type: Typographer, panel: Panel) -> Iterator[Block]:
    formatter = context.formatter
    x, y = panel.x.variable, panel.y.variable
    straight = [family for family in panel.families if isinstance(family, StraightFamily)]
    curved = [formatter.symbol(family.variable) for family in panel.families if family not in straight]

    def displayed(*lines: Phrase) -> list[Block]:
        return [beside([Block(width=8), Typographer(type.width - 8, type.size).paragraph(text)]) for text in lines]

    if straight:
        found = {f.variable: _sums(context, x, y, f) for f in straight}
        sums = _scaled({name: own for name, (own, _, _) in found.items()}, x, y)
        _, factors, kind = next(iter(found.values()))
        yield type.paragraph(formatter.word("by logarithms" if kind == "logarithmic" else "by sums"))
        for name, own in sums.items():
            right = {term: -weight for term, weight in own[name].items()} | {phrase("c", face="italic"): 1}
            yield from displayed(phrase(_written(formatter, own[x] | own[y]), " = ", _written(formatter, right)))
        if not kind:
            yield type.paragraph(formatter.word("by numbers"))
        axes, lines = _coordinates(sums, x, y)
        letters = [phrase(c, face="italic") for c in ("XY" if {"x", "y"} & context.spec.variables.keys() else "xy")]
        yield type.paragraph(formatter.word("regraduate"))
        yield from displayed(
            *(phrase(letter, " = ", _written(formatter, axis)) for letter, axis in zip(letters, axes, strict=True))
        )
        yield from (
            type.paragraph(formatter.say("into the axis", text, formatter.symbol(name)))
            for name, text in factors
            if name in (x, y)
        )
        yield type.paragraph(formatter.word("first degree"))
        for name, weights in lines.items():
            left = _written(formatter, dict(zip(letters, weights, strict=True)), space="")
            yield from displayed(
                phrase(
                    formatter.say("lines of", formatter.symbol(name)),
                    formatter.word("colon"),
                    left,
                    " = ",
                    Span("C", "italic"),
                )
            )
    if curved:
        yield type.paragraph(formatter.say("inseparable", formatter.enumerated(curved)))


def _sums(
    context: LayoutContext, x: str, y: str, family: StraightFamily
) -> tuple[dict[str, _Sum], list[tuple[str, Phrase]], str]:
    """Each variable's terms; the factors that are no plain powers; and the method, empty if it was numerical."""
    formatter, relation, names = context.formatter, context.spec.relation, (x, y, family.variable)
    form = separate(binding(relation, *names), relation)
    sums: dict[str, _Sum] = {name: {} for name in names}
    if form is None:
        for number, name in enumerate(names, 1):
            sums[name][phrase(Span("f", "italic"), Span(str(number), script=-1), "(", formatter.symbol(name), ")")] = 1
        return sums, [], ""
    others = []
    for name in names:
        for weight, part in form.parts.get(name, ()):
            if form.method != "logarithmic" or not _is_logarithm(part):
                text = inline(part, formatter)
                sums[name][phrase("(", text, ")") if len(terms(part)) > 1 else text] = weight
                continue
            assert isinstance(part, Call) and isinstance(part.arguments[0], Call)
            for power, factor in _powers(part.arguments[0].arguments[0], weight):
                text = inline(factor, formatter)
                bare = isinstance(factor, Name) or (isinstance(factor, Call) and bool(factor.function.domain))
                term = phrase("log ", text) if bare else phrase("log(", text, ")")
                sums[name][term] = sums[name].get(term, 0) + power
                if not isinstance(factor, Name):
                    others.append((name, text))
    return sums, others, form.method


def _is_logarithm(part: Expression) -> bool:
    return (
        isinstance(part, Call)
        and part.function.name == "ln"
        and isinstance(part.arguments[0], Call)
        and part.arguments[0].function.name == "abs"
    )


def _powers(node: Expression, power: float) -> Iterator[tuple[float, Expression]]:
    """A product as its factors, each with its exponent. Constant factors fall away."""
    if isinstance(node, Call) and node.names and (operands := operands_with_powers(node)):
        for operand, own in operands:
            yield from _powers(operand, power * own)
    elif node.names:
        yield power, node


def _lead(own: _Sum) -> float:
    return next((weight for weight in own.values() if abs(weight) > 1e-9), 0.0)


def _scaled(sums: Mapping[str, dict[str, _Sum]], x: str, y: str) -> dict[str, dict[str, _Sum]]:
    """Plain powers in whole numbers where small ones do, as a textbook has them; else as the formula gave them."""
    subject, first = next(iter(sums.items()))
    weights = np.array([_lead(first[name]) for name in (x, y, subject)])
    wanted = None  # the weight of y
    if weights.all() and all(len(part) == 1 for part in first.values()):
        multiples = (sign * whole * weights / weights[1] for whole in range(1, 21) for sign in (1, -1))
        wanted = next((float(m[1]) for m in multiples if 0 < m[0] < 40 and np.abs(m - m.round()).max() < 1e-9), None)
    scaled = {}
    for name, own in sums.items():
        factor = wanted / _lead(own[y]) if wanted and _lead(own[y]) else -1 / (_lead(own[name]) or 1)
        scaled[name] = {key: {term: factor * weight for term, weight in part.items()} for key, part in own.items()}
    return scaled


def _coordinates(sums: Mapping[str, dict[str, _Sum]], x: str, y: str) -> tuple[Sequence[_Sum], dict[str, list[float]]]:
    """The axes' functions, and each family's line in them. With several families, x is that of the flattest."""
    axes = []
    for name in (x, y):
        own = min((s[name] for s in sums.values() if _lead(s[name])), key=lambda part: abs(_lead(part)), default={})
        keep = name == x and len(sums) > 1 and abs(_lead(own) - round(_lead(own))) < 1e-9
        unit = 1 if len(own) > 1 else float(np.sign(_lead(own))) if keep else _lead(own)
        axes.append({term: weight / unit for term, weight in own.items()})
    lines = {
        name: [_lead(own[n]) / (_lead(axis) or 1) for n, axis in zip((x, y), axes, strict=True)]
        for name, own in sums.items()
    }
    return axes, lines


def _written(formatter: Formatter, own: _Sum, space: str = " ") -> Phrase:
    parts: list[Phrase] = []
    for term, weight in own.items():
        size = significant(abs(weight), 4).normalize()
        if abs(weight) > 1e-9:
            sign = (" − " if weight < 0 else " + ") if parts else ("−" if weight < 0 else "")
            times = " × " if term[0].text[0].isdigit() else space
            parts.append(phrase(sign, phrase(formatter.number(size), times) if size != 1 else "", term))
    return joined(parts, "")
