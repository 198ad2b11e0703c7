"""The number formats of an Excel workbook: which section shows a number, and what it writes after it."""

import operator
import re
from functools import cache

LITERAL = r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]'  # text, padding, a colour or a currency in a format
_CONDITION = re.compile(r"\[([<>]=?|<>|=)\s*(-?[0-9]+(?:\.[0-9]+)?)\]")
_TESTS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


def section_for(code: str, value: float) -> str:
    """Return the part of an Excel number format that applies to this value: "(0)" of "0;(0)" for −1."""
    sections = _sections(code)
    if any(condition for _, condition in sections):
        fitting = (text for text, test in sections if not test or _TESTS[test[1]](value, float(test[2])))
        return next(fitting, "")
    # The sections are for positive numbers, negative ones and zero.
    if value < 0:
        index = 1
    elif value == 0:
        index = 2
    else:
        index = 0
    return sections[index if index < len(sections) else 0][0]


@cache
def _sections(code: str) -> list[tuple[str, re.Match[str] | None]]:
    """Return the parts of a format between its semicolons, each with the match of its condition or None."""
    return [(text, _CONDITION.search(text)) for text in re.findall(rf"(?:{LITERAL}|[^;])+", code) or [""]]


@cache
def suffix_and_divisor(section: str) -> tuple[str, float]:
    """Return (the text after the digits, what the number is divided by): " kW" and 1000 for `0.0," kW"`."""
    if not re.search("(?i)[0#?]|general|standard", re.sub(LITERAL, "", section)):
        return "", 1.0  # a word in place of the number, such as n/a for 0
    text, divisor, follows_digit = "", 1.0, False
    for part in re.findall(rf"{LITERAL}|(?i:general|standard)|.", section):
        if part.lower() in ("0", "#", "?", "general", "standard"):
            text, divisor, follows_digit = "", 1.0, True
        elif part == "," and follows_digit:
            divisor *= 1000
        elif part != "." or not follows_digit:
            text, follows_digit = text + _literal_text(part), False
    return text, divisor


def _literal_text(part: str) -> str:
    """Return what one token of an Excel number format prints: kW for "kW" in quotes, and "" for padding or a colour."""
    if part.startswith("[$"):
        return part[2:-1].partition("-")[0]
    return {'"': part[1:-1], "\\": part[1:], "_": "", "*": "", "[": ""}.get(part[0], part)
