"""Typed values and ranges: `1,5m`, `1 500 l/s`, `5..50cm`."""

import math
import re
import unicodedata

from abaque.errors import ChartError, quoted
from abaque.formula.tokens import LOWERED, RAISED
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


def starts_with_number(text: str) -> bool:
    """Return whether the text starts with a number. The 1 of a unit such as 1/s does not count."""
    return _NUMBER.fullmatch(_with_plain_number(text[:_MAX_LENGTH])) is not None and not re.match(
        r"1/[^\W\d]|1/[(°]", text
    )


def parse_quantity(text: str) -> tuple[float, str]:
    """Return (number, unit) for text such as "1,5 l/s". The unit may be ""."""
    plain = _with_plain_number(text) if len(text) <= _MAX_LENGTH else ""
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
    """Return the unit unchanged, or raise a ChartError if it hides part of the number, as in 4k, 4k7 and 2h15.

    `text` is the whole quantity as it was typed.
    """
    if len(unit) == 1 and unit in _PREFIX_LETTERS:
        raise ChartError(f"{quoted(text)} has a prefix without a unit; write the number in full, or add the unit")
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


def parse_range(text: str) -> tuple[tuple[float, str], tuple[float, str]]:
    """Return (number, unit) for each end of a range such as "5..50cm". A unit written once holds for both."""
    ends = text.split("..")
    if len(ends) != 2 or "..." in text or not all(end.strip() for end in ends):
        raise ChartError(f"{quoted(text)} is not a range; write LOW..HIGH, as in 5..50")
    (low, low_unit), (high, high_unit) = map(parse_quantity, ends)
    return (low, low_unit or high_unit), (high, high_unit or low_unit)
