"""What sheets and documents say of a chart: its limits, precision, error and examples."""

from collections.abc import Mapping
from decimal import Decimal

from abaque.formula.expression import Condition, Number, constant
from abaque.formula.numerals import plain, rounded_up, significant
from abaque.layout.figure import Mark, Setting
from abaque.layout.phrase import Phrase, joined, phrase, unbroken
from abaque.layout.typeset import inline_condition
from abaque.spec.chart_spec import Limit


def limits_text(setting: Setting) -> Phrase:
    return joined(
        dict.fromkeys(limit_text(setting, limit) for limit in setting.spec.limits), setting.voice.word("list")
    )


def precision_text(setting: Setting, percent: Mapping[str, float]) -> Phrase:
    """Variables that read equally well are named together."""
    voice, alike = setting.voice, dict[tuple[str, str], list[Phrase]]()
    for name in (name for name in setting.spec.drawn if name in percent):
        low, high = setting.spec.relation.ranges[name]
        amount = significant(max(percent[name], 1), 2) if percent[name] >= 0.95 else significant(percent[name], 1)
        alike.setdefault(("share" if low * high > 0 else "share of range", str(amount)), []).append(voice.symbol(name))
    shares = (
        phrase(unbroken(voice.say(wording, voice.amount(Decimal(amount), "%"), "")), voice.enumerated(symbols))
        for (wording, amount), symbols in alike.items()
    )
    return voice.say("half millimetre", joined(shares, voice.word("list")))


def limit_text(setting: Setting, limit: Limit) -> Phrase:
    """In show units, where it bounds one name."""
    name = limit.subject
    if name is None:
        return inline_condition(limit.written, setting.voice)
    quantity = setting.spec.quantity(name)
    conversion = setting.spec.units.conversion(quantity.unit, quantity.show)
    operands = tuple(o if o.names else Number(0, plain(conversion(constant(o)))) for o in limit.written.operands)
    text, unit = (
        inline_condition(Condition(operands, limit.written.signs), setting.voice),
        setting.voice.unit(quantity.show),
    )
    return unbroken(phrase(text, (f" ({unit})" if operands[-1].names else f" {unit}") * bool(unit)))


def example_text(setting: Setting, mark: Mark, *others: Mark) -> Phrase:
    """The others are further solutions from the same givens."""
    voice = setting.voice
    given = voice.enumerated([voice.statement(name, mark.values[name]) for name in mark.given])
    sought = [name for name in setting.spec.drawn if name not in mark.given]
    found = (voice.enumerated([voice.statement(n, m.values[n], found=True) for n in sought]) for m in (mark, *others))
    note = next((voice.text(m.note) for m in (mark, *others) if m.note), "")
    return phrase(voice.say("gives", given, joined(found, voice.word("or"))), f" {note}".rstrip())


def error_note(setting: Setting, error_mm: float) -> Phrase:
    return setting.voice.say(
        "approximate", setting.voice.amount(rounded_up(max(error_mm, 0.001), 1 + (error_mm > 0.01)), "mm")
    )
