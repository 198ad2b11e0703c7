"""Typed values and ranges: `1,5m`, `1 500 l/s`, `4.7k`, `1:30`, `5ft 11in`, `5..50cm`."""

import math
import re
import unicodedata
from typing import NamedTuple

from abaque.errors import ChartError, quoted
from abaque.formula.numerals import to_decimal
from abaque.formula.tokens import LOWERED, RAISED
from abaque.units.notation import TYPED_PREFIXES, split_prefix
from abaque.units.registry import Units, words_in
from abaque.units.text import parse_unit

_SPACE = "[ \u00a0\u2009\u202f'’]"
_NUMBER = re.compile(
    rf"\s*(?P<sign>[-+−]?)(?P<digits>[0-9]{{1,3}}(?:{_SPACE}[0-9]{{3}})+(?![0-9])(?:[.,][0-9]*)?|[.,]?[0-9][0-9.,]*)"
    r"(?P<exponent>[eE][-+−]?[0-9]+)?\s*(?P<unit>.*?)\s*",
    re.DOTALL,
)
_VULGAR = "¼½¾⅓⅔⅛⅜⅝⅞"
_FRACTION = re.compile(
    r"\s*(?P<sign>[-−]?)(?:(?P<whole>[0-9]{1,9}) +)?(?P<above>[0-9]{1,9})[/⁄](?P<below>[1-9][0-9]{0,8})"
    rf"\s*(?P<unit>[^\s0-9.,/^{RAISED}].{{0,40}})?\s*"
)
_EXPONENT = rf"(?:\^|\*\*)\(?([-+−]?[0-9]{{1,3}})\)?(?![0-9.,])|(⁻?[{RAISED[:-1]}]{{1,3}})(?![{RAISED}])"
_MORE_DIGITS = rf"(?!10(?:\^|\*\*|[{RAISED}])|1/[^0-9])[0-9]|[-+*^.,]|/\s*[0-9]+\s*$"  # but not a scaled unit
_PREFIX_LETTERS = "pnuµμkG"  # those that are not also a common unit
_MAX_LENGTH = 100
_CLOCK = re.compile(
    r"\s*(?P<sign>[-−]?)(?P<parts>[0-9]{1,9}(?::[0-5][0-9]){1,2}(?:[.,][0-9]+)?)\s*(?P<unit>(?:[^\W\d].*?)?)\s*"
)
_HOURS = r"(?:h|hr|hours?)\b"
# After the word ft the inches need their unit, as 5ft2 is an area.
_FEET_AND_INCHES = re.compile(
    r"\s*(?P<sign>[-−]?)(?P<feet>[0-9]{1,9})\s*(?:['′’]|(?P<word>ft\.?|feet|foot))[\s-]*"
    r"(?P<inches>[0-9]{1,2}(?:[.,][0-9]+|(?: +[0-9]{1,2})?[/⁄][0-9]{1,2})?)"
    r"\s*(?:[\"″”]|''|′′|in\.?|inch(?:es)?|(?(word)(?!)))\s*"
)


class Expected(NamedTuple):
    """The show unit and the notation of the variable for which a value is typed. They tell what 1:30 and 4.7k mean."""

    unit: str = ""
    notation: str = ""


_ANYTHING = Expected()


def starts_with_number(text: str) -> bool:
    """Return whether the text starts with a number. The 1 of a unit such as 1/s does not count."""
    return _NUMBER.fullmatch(_with_plain_number(text[:_MAX_LENGTH])) is not None and not re.match(
        r"1/[^\W\d]|1/[(°]", text
    )


def parse_quantity(text: str, expected: Expected = _ANYTHING) -> tuple[float, str]:
    """Return (number, unit) for text such as "1,5 l/s", "4.7k", "1:30" or "5ft 11in". The unit may be ""."""
    plain = _with_plain_number(text) if len(text) <= _MAX_LENGTH else ""
    if clock := _CLOCK.fullmatch(plain):
        return _clock_time(clock, expected)
    if length := _FEET_AND_INCHES.fullmatch(plain):
        inches, unit = _number_and_unit(length["inches"], text)
        if unit or inches >= 12:
            raise ChartError(f"{quoted(text)} is not feet and inches; write fewer than 12 inches, as in 5ft 11in")
        return (-1 if length["sign"] else 1) * (12 * int(length["feet"]) + inches), "in"
    number, unit = _number_and_unit(plain, text)
    return _with_prefix(number, unit, text, expected) if _is_prefix(unit, expected) else (number, unit)


def typed_notation(text: str) -> str | None:
    """Return the notation in which a range is typed, if it is hours, minutes, or feet and inches; else None."""
    ends = text.split("..")
    if any(map(_FEET_AND_INCHES.fullmatch, ends)):
        return "ft-in"
    if any(map(_CLOCK.fullmatch, ends)):
        return "h:mm" if parse_range(text)[1][1].startswith("h") else "m:ss"
    return None


def _clock_time(clock: re.Match[str], expected: Expected) -> tuple[float, str]:
    """Return a time such as 1:30 in hours or in minutes, by the unit after it, or else by what is expected."""
    parts = [float(part.replace(",", ".")) for part in clock["parts"].split(":")]
    amount = (-1 if clock["sign"] else 1) * sum(part / 60**place for place, part in enumerate(parts))
    is_in_hours = len(parts) == 3 or re.match(_HOURS, expected.unit)
    per = "".join(expected.unit.partition("/")[1:])  # the /km of a pace
    large = "h" if len(parts) == 3 else {"h:mm": "h", "m:ss": "min"}.get(expected.notation, "h" if is_in_hours else "")
    unit = clock["unit"] or (large and large + per)
    if not re.match(_HOURS if len(parts) == 3 else rf"{_HOURS}|min(?:utes?)?\b", unit):
        time = clock["parts"]
        as_range = f"; a range has two dots, as in {time.replace(':', '..')}" if len(parts) == 2 else ""
        raise ChartError(f"{quoted(clock.string)} is ambiguous; for a time, write {time}h or {time}min{as_range}")
    return amount, unit


def _is_prefix(unit: str, expected: Expected) -> bool:
    """Return whether what follows a number is a bare prefix. An m is one only where prefixes are the notation."""
    if unit in ("m", "M", "T") and expected.notation == "prefix":
        return not Units().matching_spellings(unit, expected.unit)
    if unit == "M":  # else it is molar
        return bool(expected.unit) and not Units().matching_spellings(unit, expected.unit)
    return len(unit) == 1 and unit in _PREFIX_LETTERS


def _with_prefix(number: float, prefix: str, text: str, expected: Expected) -> tuple[float, str]:
    """Return (number, unit) for a number with a bare prefix, such as 4.7k. `text` is as it was typed."""
    own_prefix, base = split_prefix(expected.unit) or ("", "")
    if own_prefix and own_prefix != prefix and expected.notation != "prefix":
        raise ChartError(
            f"{quoted(text)} is ambiguous, as {expected.unit} has a prefix too; write {text.strip()}{base}, "
            "or the number in full"
        )
    return float(to_decimal(number).scaleb(TYPED_PREFIXES[prefix])), base if own_prefix else ""


def _number_and_unit(plain: str, text: str) -> tuple[float, str]:
    """Return (number, unit) for a decimal or a fraction in plain digits. `text` is as it was typed."""
    if fraction := _FRACTION.fullmatch(plain):
        size = int(fraction["whole"] or 0) + int(fraction["above"]) / int(fraction["below"])
        return -size if fraction["sign"] else size, _checked_unit(text, (fraction["unit"] or "").strip())
    match = _NUMBER.fullmatch(plain)
    if not match or re.match(_MORE_DIGITS, match["unit"]):
        raise ChartError(f"{quoted(text)} is not a number; write one such as 2.5 or 35l/s")
    digits = re.sub(_SPACE, "", match["digits"])
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", digits):
        raise ChartError(f"{quoted(text)} is ambiguous; write {digits.replace(',', '')} or {digits.replace(',', '.')}")
    for group, mark in ",.", ".,":
        if re.fullmatch(rf"[1-9][0-9]{{0,2}}([{group}][0-9]{{3}})+([{group}][0-9]{{3}}|[{mark}][0-9]+)", digits):
            digits = digits.replace(group, "")
    if digits.count(",") + digits.count(".") > 1:
        raise ChartError(f"{quoted(text)} has more than one decimal mark; leave out the thousands separators")
    value = float(f"{match['sign']}{digits}{match['exponent'] or ''}".replace(",", ".").replace("−", "-"))
    if not math.isfinite(value):
        raise ChartError(f"{quoted(text)} is too large; the limit is 1e308")
    return value, _checked_unit(text, match["unit"])


def _with_plain_number(text: str) -> str:
    """Return the text with its number in plain digits: 1½ as 1 1/2, 2×10⁵ as 2e5, and 2³ as 8."""
    if text.isascii() and "^" not in text and "*" not in text:
        return text
    text = re.sub(f"[{_VULGAR}]", lambda match: " " + unicodedata.normalize("NFKC", match[0]), text)
    if ten := re.match(rf"\s*([-+−]?)(?:([0-9][0-9.,]*)\s*[×x*·⋅]\s*)?10(?:{_EXPONENT})", text):
        return f"{ten[1]}{ten[2] or 1}e{(ten[3] or ten[4]).translate(LOWERED)} {text[ten.end() :]}"
    if power := re.match(rf"\s*([1-9][0-9]?)(⁻?[{RAISED[:-1]}]{{1,2}})(?![{RAISED}])", text):
        return f"{float(power[1]) ** int(power[2].translate(LOWERED)):.15e} {text[power.end() :]}"
    return text


def _checked_unit(text: str, unit: str) -> str:
    """Return the unit unchanged, or raise a ChartError if it hides part of the number, as in 4k7 and 2h15.

    `text` is the whole quantity as it was typed.
    """
    if not re.search(rf"[0-9{RAISED}]", unit):
        return unit
    lone = re.fullmatch(r"([^\s0-9*·⋅./()^-]+)([0-9]+)", unit)
    if lone and len(lone[1]) > 1 and lone[1].isupper():  # CO2, PM10
        return unit
    is_resistor_code = re.fullmatch(r"\s*[1-9]M[0-9]\s*", text)  # 2M2 is 2.2 MΩ
    is_power = not lone or (lone[2] in ("2", "3", "4", "6") and _takes_bare_power(lone[1]) and not is_resistor_code)
    starts_raised = unit[0] in RAISED
    if parse_unit(unit) is None or starts_raised or not is_power:
        raise ChartError(
            f"cannot place the digits in {quoted(text)}; write one number and then its unit, as in 4.7kohm or 2.25h"
        )
    return unit


def _takes_bare_power(name: str) -> bool:
    """Return whether a digit typed right after this unit is a power, as in m3 or s2.

    That holds for lengths, s and Sm. It does not for V or h, as in 3V3 and 2h3.
    """
    last_words = (words_in(spelling.meant)[-1:] for spelling in Units().spellings(name))
    lengths = (Units().measure(word).bases == {"meter": 1} for words in last_words for word in words)
    return name in ("s", "Sm") or any(lengths)


def parse_range(text: str, expected: Expected = _ANYTHING) -> tuple[tuple[float, str], tuple[float, str]]:
    """Return (number, unit) for each end of a range such as "5..50cm". A unit written once holds for both."""
    ends = text.split("..")
    if len(ends) != 2 or "..." in text or not all(end.strip() for end in ends):
        raise ChartError(f"{quoted(text)} is not a range; write LOW..HIGH, as in 5..50")
    written = [_written_unit(end) for end in ends]
    is_prefix = [_is_prefix(unit, expected) for unit in written]
    if any(is_prefix):  # as in 1k..1M, or in 1k..1Mohm
        units = (unit for unit in written if len(unit) > 1 or (unit and unit not in TYPED_PREFIXES))
        named = next(units, "")
        expected = Expected(named, "prefix") if named else expected
        if not expected.unit:
            expected = Expected("", "prefix")
    elif ":" in text and any(written):  # as in 0:30..3:00h
        expected = Expected(written[1] or written[0], "m:ss" if max(written).startswith("min") else expected.notation)
    (low, low_unit), (high, high_unit) = (parse_quantity(end, expected) for end in ends)
    if is_prefix[1] and not written[0] and 0 < low < _number_and_unit(ends[1], text)[0]:
        both = f"{ends[0]}{written[1]}..{ends[1]}"
        raise ChartError(f"{quoted(text)} is ambiguous; write {both}, or the numbers in full")
    if any(is_prefix):
        return (low, low_unit or expected.unit), (high, high_unit or expected.unit)
    if not all(written) and any(map(_FEET_AND_INCHES.fullmatch, ends)):
        raise ChartError(f"{quoted(text)} is ambiguous; give both ends a unit, as in 5ft..6ft 6in")
    return (low, low_unit or high_unit), (high, high_unit or low_unit)


def _written_unit(text: str) -> str:
    """Return what follows the number in a typed value: its unit, a bare prefix, or ""."""
    plain = _with_plain_number(text) if len(text) <= _MAX_LENGTH else ""
    if clock := _CLOCK.fullmatch(plain):
        return clock["unit"]
    return "in" if _FEET_AND_INCHES.fullmatch(plain) else _number_and_unit(plain, text)[1]
