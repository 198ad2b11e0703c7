"""One chart's symbols, units, numbers and captions as text, in one language."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from string import ascii_lowercase

from abaque.formula.expression import Call, Name, walk
from abaque.formula.interval import Interval
from abaque.formula.numerals import digits_and_exponent, round_significant, to_decimal
from abaque.layout.text.language import Language
from abaque.layout.text.phrase import Phrase, Span, join_phrases, no_break, phrase
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.discrete import band_of, choice_of
from abaque.spec.schema import Band, Variable, in_language
from abaque.units.notation import Notation
from abaque.units.registry import printed_unit

_MOST_TYPED_DIGITS = 7  # a number with more digits was worked out, not typed

_FEWEST_DIGITS = 3  # of a value that is read off a chart
_STEPS_TOLD = 50  # even a short scale tells so many values apart


@dataclass(frozen=True)
class Formatter:
    """Writes one chart's symbols, units and values as phrases, in one language. Values are in show units."""

    spec: ChartSpec
    language: Language
    symbols: Mapping[str, Phrase] = field(default_factory=dict)  # of intermediate results

    def for_sheet(self) -> "Formatter":
        """Return the formatter for the chart itself: that of a fitted model has names in place of symbols."""
        if not self.spec.file.fitted:
            return self
        names = {name: self.text(variable.name) for name, variable in self.spec.variables.items()}
        return replace(self, symbols={name: phrase(words) for name, words in names.items() if words})

    def word(self, key: str) -> str:
        """Return the text that the language file has for `key`."""
        return self.language.words[key]

    def fill_in(self, key: str, *parts: Phrase | str) -> Phrase:
        """Return the translated text for `key` as styled text, with `parts` in place of its {} placeholders."""
        first, *rest = self.word(key).split("{}")
        return phrase(first, *(piece for pair in zip(parts, rest, strict=True) for piece in pair))

    def text(self, text: Mapping[str, str]) -> str:
        """Return an author's text in this language, from its versions by language code."""
        return in_language(text, self.language.code)

    def list_in_words(self, parts: Sequence[Phrase]) -> Phrase:
        """Return one or more parts as a list in words: "a, b and c"."""
        return phrase(join_phrases(parts[:-1], ", "), self.word("and") if len(parts) > 1 else "", parts[-1])

    def number(self, value: Decimal | float, in_powers: bool | None = None) -> Phrase:
        """Return a number as this language writes it.

        `in_powers` asks for a power of ten, or none; None decides by its size.
        """
        digits, exponent = digits_and_exponent(
            value if isinstance(value, Decimal) else to_decimal(value), self.word("decimal mark"), in_powers
        )
        return phrase(digits, Span(exponent, script=1))

    def symbol(self, name: str) -> Phrase:
        """Return the typeset symbol of a variable, constant or table: in italics, with Greek letters and a lowered
        index.
        """
        if name in self.symbols:
            return self.symbols[name]
        table = self.spec.file.tables.get(name)
        if not table and self.text(self.spec.quantity(name).name) == name:
            return phrase(name, face="italic")
        base, _, index = ((table or self.spec.quantity(name)).symbol or name).partition("_")
        if not index and (numbered := re.fullmatch(r"(\D+?)([0-9]+)", base)):
            base, index = numbered.groups()
        index_face = "italic" if len(index) == 1 and index.isalpha() else "upright"
        lowered = Span(_greek(index).replace("_", " "), index_face, script=-1)
        return phrase(Span(_greek(base), "italic"), lowered)

    def pivot_names(self, count: int) -> list[str]:
        """Return names for `count` pivots: I, II, III; or a, b, c where the sheet has a symbol such as the I of a
        current.
        """
        names = [*self.spec.file.variables, *self.spec.file.constants, *self.spec.file.tables]
        taken = {"".join(span.text for span in self.symbol(name)) for name in names}
        numerals = [_roman(number + 1) for number in range(count)]
        if taken.isdisjoint(numerals):
            return numerals
        letters = (letter + "′" * primes for primes in range(len(taken) + 1) for letter in ascii_lowercase)
        return [letter for letter in letters if letter not in taken][:count]

    def table_arguments(self, table: str) -> list[Phrase]:
        """Return the symbol of each argument that the equations pass to a lookup table; empty if it is no name."""
        nodes = (node for equation in self.spec.printed_equations for node in walk(equation.residual))
        arguments = next((n.arguments for n in nodes if isinstance(n, Call) and n.function.name == table), ())
        return [self.symbol(a.name) if isinstance(a, Name) else () for a in arguments] or [(), ()]

    def unit(self, unit: str) -> str:
        """Return a unit as it is printed in this language, such as "m³/s" for "m3/s"."""
        chart_units = {name: self.text(definition.name) for name, definition in self.spec.file.units.items()}
        return printed_unit(unit, {**self.language.unit_names, **chart_units})

    def caption(self, name: str, unit: str | None = None, named: bool = True, plain: bool = False) -> Phrase:
        """Return a scale's caption, such as "flow Q (l/s)".

        `unit` replaces the show unit; without `named`, "flow" is left out. A `plain` one is for numbers in no notation.
        """
        quantity = self.spec.quantity(name)
        shown = self.unit(quantity.show if unit is None else unit)
        if unit != "" and not plain and (notation := quantity.notation_in(unit)):
            shown = self._notation_name(notation)
        words = self.text(quantity.name) if named else ""
        # A word may be its own symbol, as a column's name is.
        if words == (quantity.symbol or name) or (words and self.symbols.get(name) == phrase(words)):
            return phrase(words, f" ({shown})" if shown else "")
        if words:
            words += ", " if words[-1].isdigit() else " "
        return phrase(words, self.symbol(name), f" ({shown})" if shown else "")

    def _notation_name(self, notation: Notation) -> str:
        """Return what a caption has in place of the unit, such as "h:mm"; "" where each label has its own unit."""
        if notation.kind in ("h:mm", "m:ss"):
            large, per, rest = self.unit(notation.suffix).partition("/")
            return f"{large}:{'min' if notation.kind == 'h:mm' else 's'}{per}{rest}"
        return {"prefix": "", "ft-in": f"{self.unit('ft')}, {self.unit('in')}"}.get(
            notation.kind, self.unit(notation.unit)
        )

    def in_notation(self, notation: Notation, value: float, within: float = 0, with_unit: bool = False) -> Phrase:
        """Return a value in a notation, as briefly as keeps it `within` so much."""
        text = notation.text(value, within, self.unit if with_unit or notation.kind == "prefix" else None)
        return no_break(phrase(re.sub(r"(?<=\d)\.(?=\d)", self.word("decimal mark"), text)))

    def value(self, name: str, value: float, found: bool = False, with_unit: bool = False) -> Phrase:
        """Return a quantity's value, in its notation if it has one. One that was `found` is rounded as it is read."""
        quantity, rounded = self.spec.quantity(name), self.round_as_read(name, value) if found else to_decimal(value)
        if notation := quantity.notation_in():
            # Half a unit in the last place of 100, which three digits allow too; so 69.8 min is 1:10.
            within = abs(value) * 5 / 10 ** len(rounded.as_tuple().digits) if found and notation.has_steps else 0
            value = value if within else float(rounded)
            return self.in_notation(notation, value if rounded else 0, within, with_unit)
        return self.amount(rounded, quantity.show) if with_unit else self.number(rounded)

    def amount(self, value: Decimal | float, unit: str) -> Phrase:
        """Return a number with its unit, such as "6 l/s"."""
        shown = self.unit(unit)
        return no_break(phrase(self.number(value), shown if shown in ("", "°") else f" {shown}"))

    def round_as_read(self, name: str, value: float) -> Decimal:
        """Return the value rounded to as many digits as the chart can tell: three, and more in a narrow range."""
        low, high = self.spec.relation.ranges.get(name, (0, 0))
        is_noise = low <= 0 <= high and abs(value) < 1e-9 * (high - low)
        if is_noise or not value or low * high <= 0:
            return round_significant(0 if is_noise else value, _FEWEST_DIGITS)
        finest_place = to_decimal((high - low) / _STEPS_TOLD).adjusted()
        return round_significant(value, max(_FEWEST_DIGITS, to_decimal(value).adjusted() - finest_place + 1))

    def statement(self, name: str, value: float, found: bool = False) -> Phrase:
        """Return a phrase such as "Q = 6 l/s".

        A value that was `found` is rounded, and followed by the name of its band.
        """
        quantity = self.spec.quantity(name)
        if not isinstance(quantity, Variable):
            return no_break(phrase(self.symbol(name), " = ", self.value(name, value, with_unit=True)))
        sign, shown = " = ", value
        if math.isinf(value):  # it is only known to lie beyond its range
            low, high = self.spec.relation.ranges[name]
            sign, shown = (" > ", high) if value > 0 else (" < ", low)
        amount = self.choice(name, shown) or self.value(name, shown, found and shown == value, with_unit=True)
        band = band_of(quantity, value) if found else None
        stated = no_break(phrase(self.symbol(name), sign, amount))
        if self.spec.file.fitted:  # a name of several words may be longer than a line
            stated = phrase(self.symbol(name), no_break(phrase(sign, amount)))
        return phrase(stated, f" ({self.text(band.name)})" if band else "")

    def choice(self, name: str, value: float) -> str:
        """Return the name, in this language, of the variable's choice that has this value; "" if none has."""
        quantity = self.spec.quantity(name)
        return (self.value_name(name, value) or choice_of(quantity, value)) if quantity.choices else ""

    def value_name(self, name: str, value: float) -> str:
        """Return the name that the chart file's `named` gives to this value of the quantity, or ""."""
        return next(
            (self.text(n.name) for n in self.spec.quantity(name).named if to_decimal(n.value) == to_decimal(value)), ""
        )

    def band_extent(self, name: str, band: Band) -> Phrase:
        """Return the values that a band covers, such as "18.5 to 25" or "≥ 30"."""
        ends = [self.value(name, end) for end in (band.start, band.to) if end is not None]
        if len(ends) == 2:
            return no_break(self.fill_in("from to", *ends))
        return no_break(phrase("< " if band.start is None else "≥ ", ends[0])) if ends else ()

    def interval(self, name: str, values: Interval, digits: int = 4) -> Phrase:
        """Return an interval of a variable as styled text, such as "6 to < 10".

        An end with more than seven digits is rounded to `digits`, or to more if the two ends would look alike.
        """
        are_distinct = to_decimal(values.low) != to_decimal(values.high)
        while are_distinct and round_significant(values.low, digits) == round_significant(values.high, digits):
            digits += 1

        def end(value: float, sign: str) -> Phrase:
            if notation := self.spec.quantity(name).notation_in():
                return phrase(sign, self.in_notation(notation, value, abs(value) / 10**digits))
            is_typed = len(to_decimal(value).as_tuple().digits) <= _MOST_TYPED_DIGITS
            return phrase(
                sign, self.number(to_decimal(value) if is_typed else round_significant(value, digits).normalize())
            )

        low = end(values.low, "" if values.includes_low else "> ")
        high = end(values.high, "" if values.includes_high else "< ")
        if not are_distinct:
            return no_break(low if values.includes_high else high)
        return no_break(self.fill_in("from to", low, high))

    def named_value(self, constant: str, value: float) -> Phrase:
        """Return a constant with one of its values and that value's name, such as "α = 0.000185 (new cast iron)"."""
        words = self.value_name(constant, value) or self.choice(constant, value)
        amount = self.amount(value, self.spec.quantity(constant).show)
        return phrase(no_break(phrase(self.symbol(constant), " = ", amount)), f" ({words})" if words else "")


def _roman(number: int) -> str:
    """Return a number below 40 in Roman numerals."""
    return "X" * (number // 10) + ["", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"][number % 10]


def _greek(name: str) -> str:
    """Return the Greek letter that a name spells, as α for alpha and Δ for Delta; any other name unchanged."""
    case = "SMALL" if name.islower() else "CAPITAL" if name.istitle() else ""
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}")
    except KeyError:
        return name
