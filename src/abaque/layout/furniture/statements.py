"""What sheets and documents say of a chart: its limits, precision, error and examples."""

from collections.abc import Iterator, Mapping
from itertools import groupby

import numpy as np

from abaque.formula.expression import Array, Condition, Number, constant
from abaque.formula.numerals import plain, rounded_up
from abaque.layout.context import LayoutContext, Mark
from abaque.layout.text.formatter import Formatter
from abaque.layout.text.formulas import inline_condition
from abaque.layout.text.notes import note_text
from abaque.layout.text.phrase import Phrase, joined, phrase, unbroken
from abaque.spec.chart_spec import Limit
from abaque.spec.doubts import contrasts, options_for


def validity_text(context: LayoutContext, shaded: bool = False) -> Phrase:
    spec, formatter = context.spec, context.formatter
    valid, domain = (
        joined(dict.fromkeys(limit_text(context, limit) for limit in limits), formatter.word("list"))
        for limits in (spec.limits, spec.domain)
    )
    sentences = [formatter.say("shaded", valid) if shaded else phrase(valid, ".")] if valid else []
    return joined([*sentences, *([formatter.say("domain", domain)] if domain else [])], " ")


def bands_text(context: LayoutContext) -> Phrase:
    formatter, sentences = context.formatter, []
    for name, variable in context.spec.variables.items():
        bands = (phrase(formatter.text(band.name), " ", formatter.band_extent(name, band)) for band in variable.bands)
        if text := joined(bands, formatter.word("steps")):
            sentences.append(phrase(formatter.caption(name, named=False), formatter.word("colon"), text, "."))
    return joined(sentences, " ")


def cases_at_foot(context: LayoutContext, examples: bool) -> Iterator[Phrase]:
    listed = [mark for mark in context.marks if (examples if mark.letter else context.marks_at_foot)]
    for (tag, _), solutions in groupby(listed, lambda mark: (mark.tag, mark.number)):
        yield phrase(phrase(f"{tag}.", face="bold"), " ", example_text(context, *solutions))


LONGEST_ERROR = 0.0088  # mm: as many digits as an error is ever printed with


def limit_text(context: LayoutContext, limit: Limit) -> Phrase:
    """In show units, where it bounds one name."""
    name = limit.subject
    if name is None:
        return inline_condition(limit.written, context.formatter)
    quantity = context.spec.quantity(name)
    conversion = context.spec.conversion(name, quantity.unit, quantity.show)
    operands = tuple(o if o.names else Number(0, plain(conversion(constant(o)))) for o in limit.written.operands)
    text, unit = (
        inline_condition(Condition(operands, limit.written.signs), context.formatter),
        context.formatter.unit(quantity.show),
    )
    suffix = f" ({unit})" if operands[-1].names else f" {unit}"
    return unbroken(phrase(text, suffix if unit else ""))


def taken_units(formatter: Formatter, units: Mapping[str, str]) -> list[Phrase]:
    """D and L in m; r as a fraction."""
    by_unit: dict[str, list[Phrase]] = {}
    for name in filter(units.get, units):
        by_unit.setdefault(formatter.unit(units[name]), []).append(formatter.symbol(name))
    return [
        formatter.say("fraction", formatter.enumerated(symbols))
        if unit == "1"
        else unbroken(formatter.say("in unit", formatter.enumerated(symbols), unit))
        for unit, symbols in by_unit.items()
    ]


def doubt_texts(formatter: Formatter, known: Mapping[str, float] | None = None) -> Iterator[Phrase]:
    """Both readings of each doubt on units, with their answers to one case."""

    def reading(units: Mapping[str, str], word: str, name: str, answer: Array) -> Phrase:
        found = phrase(", ", formatter.statement(name, float(answer), found=True)) if np.isfinite(answer) else ()
        options = unbroken(phrase(f"({options_for(units, word)})"))
        return phrase(formatter.enumerated(taken_units(formatter, units)), found, " ", options)

    for contrast in contrasts(formatter.spec, known):
        doubt, name = contrast.doubt, contrast.name
        kept = reading(doubt.kept, doubt.kept_word, name, contrast.kept)
        other = reading(doubt.other, doubt.other_word, name, contrast.other)
        given = [formatter.statement(key, float(np.asarray(value))) for key, value in contrast.given.items()]
        case = formatter.say("doubt case", formatter.enumerated(given)) if given and name else ()
        yield phrase(case, formatter.say("doubt", kept, other))


def example_text(context: LayoutContext, mark: Mark, *others: Mark) -> Phrase:
    """The others are further solutions from the same givens."""
    formatter = context.formatter
    given = formatter.enumerated([formatter.statement(name, mark.values[name]) for name in mark.given])
    sought = [name for name in context.spec.drawn if name not in mark.given]
    found = (
        formatter.enumerated([formatter.statement(n, m.values[n], found=True) for n in sought]) for m in (mark, *others)
    )
    note = next((phrase(" ", note_text(formatter, m.note)) for m in (mark, *others) if m.note), ())
    return phrase(formatter.say("gives", given, joined(found, formatter.word("or"))), note)


def error_note(context: LayoutContext, error_mm: float) -> Phrase:
    return context.formatter.say(
        "approximate", context.formatter.amount(rounded_up(max(error_mm, 0.001), 1 + (error_mm > 0.01)), "mm")
    )
