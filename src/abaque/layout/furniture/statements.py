"""What sheets and documents say of a chart: its limits, precision, error and examples."""

from collections.abc import Iterator, Mapping
from itertools import groupby

import numpy as np

from abaque.formula.expression import Array, Condition, Number, constant
from abaque.formula.numerals import plain, rounded_up
from abaque.layout.setting import Mark, Setting
from abaque.layout.text.formulas import inline_condition
from abaque.layout.text.notes import note_text
from abaque.layout.text.phrase import Phrase, joined, phrase, unbroken
from abaque.layout.text.wording import Voice
from abaque.spec.chart_spec import Limit
from abaque.spec.doubts import contrasts, options_for


def validity_text(setting: Setting, shaded: bool = False) -> Phrase:
    spec, voice = setting.spec, setting.voice
    valid, domain = (
        joined(dict.fromkeys(limit_text(setting, limit) for limit in limits), voice.word("list"))
        for limits in (spec.limits, spec.domain)
    )
    sentences = [voice.say("shaded", valid) if shaded else phrase(valid, ".")] if valid else []
    return joined([*sentences, *([voice.say("domain", domain)] if domain else [])], " ")


def bands_text(setting: Setting) -> Phrase:
    voice, sentences = setting.voice, []
    for name, variable in setting.spec.variables.items():
        bands = (phrase(voice.text(band.name), " ", voice.band_extent(name, band)) for band in variable.bands)
        if text := joined(bands, voice.word("steps")):
            sentences.append(phrase(voice.caption(name, named=False), voice.word("colon"), text, "."))
    return joined(sentences, " ")


def cases_at_foot(setting: Setting, examples: bool) -> Iterator[Phrase]:
    listed = [mark for mark in setting.marks if (examples if mark.letter else setting.marks_at_foot)]
    for (tag, _), solutions in groupby(listed, lambda mark: (mark.tag, mark.number)):
        yield phrase(phrase(f"{tag}.", face="bold"), " ", example_text(setting, *solutions))


LONGEST_ERROR = 0.0088  # mm: as many digits as an error is ever printed with


def limit_text(setting: Setting, limit: Limit) -> Phrase:
    """In show units, where it bounds one name."""
    name = limit.subject
    if name is None:
        return inline_condition(limit.written, setting.voice)
    quantity = setting.spec.quantity(name)
    conversion = setting.spec.conversion(name, quantity.unit, quantity.show)
    operands = tuple(o if o.names else Number(0, plain(conversion(constant(o)))) for o in limit.written.operands)
    text, unit = (
        inline_condition(Condition(operands, limit.written.signs), setting.voice),
        setting.voice.unit(quantity.show),
    )
    suffix = f" ({unit})" if operands[-1].names else f" {unit}"
    return unbroken(phrase(text, suffix if unit else ""))


def taken_units(voice: Voice, units: Mapping[str, str]) -> list[Phrase]:
    """D and L in m; r as a fraction."""
    by_unit: dict[str, list[Phrase]] = {}
    for name in filter(units.get, units):
        by_unit.setdefault(voice.unit(units[name]), []).append(voice.symbol(name))
    return [
        voice.say("fraction", voice.enumerated(symbols))
        if unit == "1"
        else unbroken(voice.say("in unit", voice.enumerated(symbols), unit))
        for unit, symbols in by_unit.items()
    ]


def doubt_texts(voice: Voice, known: Mapping[str, float] | None = None) -> Iterator[Phrase]:
    """Both readings of each doubt on units, with their answers to one case."""

    def reading(units: Mapping[str, str], word: str, name: str, answer: Array) -> Phrase:
        found = phrase(", ", voice.statement(name, float(answer), found=True)) if np.isfinite(answer) else ()
        options = unbroken(phrase(f"({options_for(units, word)})"))
        return phrase(voice.enumerated(taken_units(voice, units)), found, " ", options)

    for contrast in contrasts(voice.spec, known):
        doubt, name = contrast.doubt, contrast.name
        kept = reading(doubt.kept, doubt.kept_word, name, contrast.kept)
        other = reading(doubt.other, doubt.other_word, name, contrast.other)
        given = [voice.statement(key, float(np.asarray(value))) for key, value in contrast.given.items()]
        case = voice.say("doubt case", voice.enumerated(given)) if given and name else ()
        yield phrase(case, voice.say("doubt", kept, other))


def example_text(setting: Setting, mark: Mark, *others: Mark) -> Phrase:
    """The others are further solutions from the same givens."""
    voice = setting.voice
    given = voice.enumerated([voice.statement(name, mark.values[name]) for name in mark.given])
    sought = [name for name in setting.spec.drawn if name not in mark.given]
    found = (voice.enumerated([voice.statement(n, m.values[n], found=True) for n in sought]) for m in (mark, *others))
    note = next((phrase(" ", note_text(voice, m.note)) for m in (mark, *others) if m.note), ())
    return phrase(voice.say("gives", given, joined(found, voice.word("or"))), note)


def error_note(setting: Setting, error_mm: float) -> Phrase:
    return setting.voice.say(
        "approximate", setting.voice.amount(rounded_up(max(error_mm, 0.001), 1 + (error_mm > 0.01)), "mm")
    )
