"""What sheets and documents say of a chart: its limits, precision, error and examples."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

import numpy as np

from abaque.formula.expression import Array, Call, Condition, Name, Number, constant_value
from abaque.formula.numerals import plain_number, round_significant, round_up, to_decimal
from abaque.formula.table_gaps import gap_boxes, known_entries
from abaque.layout.context import LayoutContext, Mark
from abaque.layout.text.formatter import Formatter
from abaque.layout.text.formulas import inline_condition
from abaque.layout.text.notes import note_text
from abaque.layout.text.phrase import Phrase, join_phrases, no_break, phrase
from abaque.spec.chart_spec import ChartSpec, Limit, TableMiss
from abaque.spec.lookup_tables import DATA_OF, gap_call, table_arrays
from abaque.spec.unit_warnings import contrasts, takes_options

LONGEST_ERROR = 0.0088  # mm: as many digits as an error is ever printed with
_MOST_DIGITS, _ROUNDED_DIGITS = 6, 4  # a limit that is converted to more than the first is rounded to the second
_MOST_GAPS = 8  # of a table, that the foot lists
_NO_MISS = 1e-9  # from a table; less is the noise of the arithmetic
_LEAST_ERROR = 0.001  # mm; no printer shows less
_TWO_DIGITS_ABOVE = 0.01  # mm; a smaller error needs only one digit


def validity_text(context: LayoutContext, shaded: bool = False, unshaded: Sequence[Limit] = ()) -> Phrase:
    """Return the sentences that say where the formula is valid, such as "5 ≤ D ≤ 50 cm.", and where the chart is drawn.

    With `shaded`, they say that the rest is shaded, and name the `unshaded` limits apart. The text is empty if there
    are no such conditions.
    """
    spec, formatter = context.spec, context.formatter
    limits = [limit for limit in spec.limits if not gap_call(limit.written) and not _is_self_evident(spec, limit)]
    apart = [limit for limit in unshaded if shaded and limit in limits]
    valid, to_check, domain = (
        join_phrases(dict.fromkeys(limit_text(context, limit) for limit in group), formatter.word("list"))
        for group in ([limit for limit in limits if limit not in apart], apart, spec.domain)
    )
    sentences = [formatter.fill_in("shaded", valid) if shaded else phrase(valid, ".")] if valid else []
    if to_check:
        sentences.append(formatter.fill_in("unshaded", to_check))
    if domain:
        sentences.append(formatter.fill_in("domain", domain))
    sentences += [_gaps_text(context, call) for limit in spec.limits if (call := gap_call(limit.written))]
    return join_phrases(sentences, " ")


def _is_self_evident(spec: ChartSpec, limit: Limit) -> bool:
    """Return whether a table's limit goes without saying, as it bounds a choice or a scale of the table's own chart."""
    name = limit.subject or ""
    if limit.text in spec.file.valid or name not in spec.relation.ranges:
        return False
    always_holds = (limit.in_show_units.margin({name: np.array(spec.relation.ranges[name])}) >= 0).all()
    return bool(always_holds and (spec.is_one_table or spec.variables[name].choices))


def _gaps_text(context: LayoutContext, call: Call) -> Phrase:
    """Return the sentence that says where a table has no data: the values of its arguments there, if few will do."""
    formatter = context.formatter
    axes, values = table_arrays(context.spec.file.tables[call.function.name.removeprefix(DATA_OF)])
    boxes = gap_boxes(known_entries(values), _MOST_GAPS)
    names = [argument.name for argument in call.arguments if isinstance(argument, Name)]
    if boxes is None or len(names) < len(axes):
        return formatter.fill_in("many gaps")
    places = []
    for box in boxes:
        extents = [
            _gap_extent(context, name, axis, first, last)
            for name, axis, (first, last) in zip(names, axes, box, strict=True)
            if last - first + 1 < len(axis)
        ]
        listed = formatter.list_in_words(extents)
        # With commas between them, they would pass for separate limits.
        places.append(formatter.fill_in("at once", listed) if len(extents) > 2 else listed)
    return formatter.fill_in("gaps", join_phrases(places, formatter.word("steps")))


def _gap_extent(context: LayoutContext, name: str, axis: Array, first: int, last: int) -> Phrase:
    """Return the values of one argument in a gap, which reaches to the entries on either side: "T > 30 °C"."""
    formatter, quantity = context.formatter, context.spec.quantity(name)
    if quantity.choices:
        choices = (phrase(formatter.choice(name, value)) for value in axis[first : last + 1])
        return phrase(formatter.symbol(name), " = ", join_phrases(choices, formatter.word("or")))
    shown = context.spec.conversion(name, context.spec.takes[name], quantity.show)(axis)
    if last + 1 == len(axis):
        return no_break(phrase(formatter.symbol(name), " > ", formatter.amount(float(shown[first - 1]), quantity.show)))
    above = phrase(formatter.number(float(shown[first - 1])), " < ") if first else ()
    return no_break(
        phrase(above, formatter.symbol(name), " < ", formatter.amount(float(shown[last + 1]), quantity.show))
    )


def table_miss_text(formatter: Formatter, miss: TableMiss) -> Phrase:
    """Return the sentence that says how far the smooth chart is from its table."""
    size = formatter.amount(round_up(miss.size, 2) if miss.size > _NO_MISS else 0, miss.unit)
    return formatter.fill_in("table rounding" if miss.is_rounding else "table miss", size)


def bands_text(context: LayoutContext) -> Phrase:
    """Return a sentence for each variable that has bands, with their names and extents.

    It is empty if there are none.
    """
    formatter, sentences = context.formatter, []
    for name, variable in context.spec.variables.items():
        bands = (phrase(formatter.text(band.name), " ", formatter.band_extent(name, band)) for band in variable.bands)
        if text := join_phrases(bands, formatter.word("steps")):
            sentences.append(phrase(formatter.caption(name, named=False), formatter.word("colon"), text, "."))
    return join_phrases(sentences, " ")


def cases_at_foot(context: LayoutContext, examples: bool) -> Iterator[Phrase]:
    """Yield a sentence for the foot of the sheet for each mark whose values have no room on the chart.

    With `examples`, each worked example gets one too.
    """
    listed = [mark for mark in context.marks if (examples if mark.letter else context.marks_at_foot)]
    for (tag, _), solutions in groupby(listed, lambda mark: (mark.tag, mark.number)):
        yield phrase(phrase(f"{tag}.", face="bold"), " ", example_text(context, *solutions))


def limit_text(context: LayoutContext, limit: Limit) -> Phrase:
    """Return one limit as text, such as "5 ≤ D ≤ 50 cm": in show units if it bounds one name, and else as written."""
    name = limit.subject
    if call := gap_call(limit.written):
        return _gaps_text(context, call)
    if name is None:
        return inline_condition(limit.written, context.formatter)
    quantity = context.spec.quantity(name)
    conversion = context.spec.conversion(name, quantity.unit, quantity.show)

    def bound(value: float) -> Number:
        shown = conversion(value)
        is_long = shown != value and round_significant(shown, _MOST_DIGITS) != to_decimal(shown)
        return Number(0, plain_number(round_significant(shown, _ROUNDED_DIGITS) if is_long else shown))

    operands = tuple(o if o.names else bound(constant_value(o)) for o in limit.written.operands)
    text = inline_condition(Condition(operands, limit.written.signs), context.formatter)
    unit = context.formatter.unit(quantity.show)
    suffix = f" ({unit})" if operands[-1].names else f" {unit}"
    return no_break(phrase(text, suffix if unit else ""))


def equation_unit_phrases(formatter: Formatter, units: Mapping[str, str]) -> list[Phrase]:
    """Return a text for each distinct unit in {name: unit}, such as "D and L in m" or "r as a fraction"."""
    by_unit: dict[str, list[Phrase]] = {}
    for name in filter(units.get, units):
        by_unit.setdefault(formatter.unit(units[name]), []).append(formatter.symbol(name))
    return [
        formatter.fill_in("fraction", formatter.list_in_words(symbols))
        if unit == "1"
        else no_break(formatter.fill_in("in unit", formatter.list_in_words(symbols), unit))
        for unit, symbols in by_unit.items()
    ]


def doubt_texts(formatter: Formatter, known: Mapping[str, float] | None = None) -> Iterator[Phrase]:
    """Yield a sentence for each other set of units that the user may have meant, with the answer by either set.

    The answers are for the `known` values, or for a case from the middle of the ranges.
    """

    def interpretation(units: Mapping[str, str], word: str, name: str, answer: Array) -> Phrase:
        found = phrase(", ", formatter.statement(name, float(answer), found=True)) if np.isfinite(answer) else ()
        options = no_break(phrase(f"({takes_options(units, word)})"))
        return phrase(formatter.list_in_words(equation_unit_phrases(formatter, units)), found, " ", options)

    for contrast in contrasts(formatter.spec, known):
        doubt, name = contrast.doubt, contrast.name
        kept = interpretation(doubt.kept, doubt.kept_word, name, contrast.kept)
        other = interpretation(doubt.other, doubt.other_word, name, contrast.other)
        given = [formatter.statement(key, float(np.asarray(value))) for key, value in contrast.given.items()]
        case = formatter.fill_in("doubt case", formatter.list_in_words(given)) if given and name else ()
        yield phrase(case, formatter.fill_in("doubt", kept, other))


def example_text(context: LayoutContext, mark: Mark, *others: Mark) -> Phrase:
    """Return a mark as a sentence: what is given, and what that gives.

    `others` are further solutions from the same givens.
    """
    formatter = context.formatter
    given = formatter.list_in_words([formatter.statement(name, mark.values[name]) for name in mark.given])
    sought = [name for name in context.spec.drawn_names if name not in mark.given]
    found = (
        formatter.list_in_words([formatter.statement(n, m.values[n], found=True) for n in sought])
        for m in (mark, *others)
    )
    note = next((phrase(" ", note_text(formatter, m.note)) for m in (mark, *others) if m.note), ())
    return phrase(formatter.fill_in("gives", given, join_phrases(found, formatter.word("or"))), note)


def error_note(context: LayoutContext, error_mm: float) -> Phrase:
    """Return the sentence that calls a fitted chart approximate, with its error rounded up."""
    digits = 2 if error_mm > _TWO_DIGITS_ABOVE else 1
    printed = round_up(max(error_mm, _LEAST_ERROR), digits)
    return context.formatter.fill_in("approximate", context.formatter.amount(printed, "mm"))
