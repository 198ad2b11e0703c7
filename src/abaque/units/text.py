"""The text of a unit, taken apart: 10^-6 m2/s is a millionth of m to the power 2 and s to the power −1."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from abaque.formula.tokens import LOWERED, RAISED

_DECIMAL = r"[0-9]+(?:\.[0-9]+)?"
_NUMBER = re.compile(rf"{_DECIMAL}(?:[eE][-+]?[0-9]+)?")
_NAME = re.compile(r"[a-z]+H2O|[a-z]+_H2O\w*|[^\s0-9*/.()^+-]+")
_FRACTION = r"(?:/(?P<below>[2-9])(?![\w.]|\s+\w))?"  # the 1/3 of m^1/3, but not the 3/2 of m^3/2h
_BARE_POWER = re.compile(rf"(?P<above>-?[1-9](?:\.[0-9]+)?|0\.[0-9]+)(?![0-9]){_FRACTION}")
_MARKED_POWER = re.compile(rf"\s*\^\s*(?P<above>[-+]?{_DECIMAL}){_FRACTION}")
_BRACKETED_POWER = re.compile(rf"\s*\^\s*\((?P<above>[-+]?{_DECIMAL})(?:/(?P<below>[1-9][0-9]?))?\)")
_JOIN = re.compile(r"\s*(?:[*/]|[.-](?![0-9]))?\s*")
_REWRITES = [
    (rf"[{RAISED}]+", lambda match: f"^({match[0].translate(LOWERED)})"),
    (r"\*\*", "^"),
    (r"[·⋅×∙]|(?<![^\s0-9])x(?=\s*10)", "*"),
    (r"[∕⁄／]|\bper\b(?!\s*(?:cent|mille))", "/"),
    (r"[−–]", "-"),
    (r"\bper (cent|mille)\b", r"per\1"),
    (r"[º˚]", "°"),
    (r"\b([NS])m(?:3|\^3|\^\(3\))(?![0-9])", r"\1m_cubed"),  # a normal cubic metre of gas is no cubed torque
    (r"∆|\bdelta[_ ]?(?=°|deg[CF]\b)", "Δ"),
    (r"℃", "°C"),
    (r"℉", "°F"),
    (r"(?i)(?:°|(?<![a-z_])deg(?:rees?)?)[ _]?([CFKR])\b", lambda match: f"°{match[1].upper()}"),
    (r"(?<=[^\W\d])(?=°[CFKR])(?<!Δ)", "*"),  # kg°C
    (
        r"(?i)\b(psi|m?bar|[hkM]?Pa) ?(?:\((g|a)(?:bs|auge)?\)| (g)auge| (a)bs(?:olute)?)",
        lambda m: "".join(m.groups("")),
    ),
    (r"\bmpa[ .*]?s\b", "mPa*s"),  # alone, mpa is rather MPa
    (r"\bdB\(A\)|\bdB SPL", "dBA"),
    (r"% ?p\.?a\.?$", "%pa"),
    (r"(?i)\b(mm|cm|m|in|ft)\.? ?(Hg|H2O|WC|WG)\b", lambda m: m[1].lower() + m[2].upper().replace("HG", "Hg")),
    (r"\bfl\.? ?oz\b", "floz"),
    (r"(?i)\b(?:sq|square)\.? ?(m|km|cm|mm|ft|feet|in|yd|mi)\b", lambda match: f"{match[1].lower()}^2"),
    (r"(?i)\b(?:cu|cubic)\.? ?(m|cm|mm|ft|feet|in|yd)\b", lambda match: f"{match[1].lower()}^3"),
    (r"(?<![0-9.,])([1-9][0-9]{0,2})[\s,'’]((?:000[\s,'’]?)*000)(?![0-9])", lambda m: m[1] + "0" * m[2].count("0")),
    (r"(?<=[0-9]),(?=[0-9])", "."),
]


@dataclass(frozen=True)
class UnitText:
    """A unit as it is written: a number times words, each with its power. `str` gives its text."""

    scale: float = 1.0
    powers: Mapping[str, float] = field(default_factory=dict)  # of each single name, in the order of writing

    def times(self, other: UnitText, power: float = 1) -> UnitText:
        """Return this unit multiplied by other^power, without the words that cancel."""
        powers = {
            name: self.powers.get(name, 0) + power * other.powers.get(name, 0) for name in (*self.powers, *other.powers)
        }
        return UnitText(self.scale * other.scale**power, {name: p for name, p in powers.items() if abs(p) > 1e-9})

    def __str__(self) -> str:
        above = [_with_power(name, power) for name, power in self.powers.items() if power > 0]
        below = [_with_power(name, -power) for name, power in self.powers.items() if power < 0]
        if not math.isclose(self.scale, 1):
            above.insert(0, f"{self.scale:.12g}")
        divisor = f"({'*'.join(below)})" if len(below) > 1 else "".join(below)
        return "/".join(filter(None, ["*".join(above) or "1", divisor]))


def _with_power(name: str, power: float) -> str:
    """Return a name with its power as text: m, m2 or m^0.5."""
    power = round(power, 9)
    if power == 1:
        return name
    return f"{name}{power:g}" if power in (2, 3, 4) else f"{name}^{power:.9g}"


@lru_cache(maxsize=4096)
def parse_unit(unit: str) -> UnitText | None:
    """Return the unit taken apart into a number and powers of words, or None if any of it cannot be read."""
    text = unit.strip()
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)  # type: ignore[call-overload]
    reader = _UnitParser(text)
    try:
        result = reader.parse_product()
    except (_UnreadableError, ArithmeticError):
        return None
    return result if reader.position == len(text) and 0 < result.scale < math.inf else None


class _UnreadableError(Exception):
    """The text is no unit."""

    pass


class _UnitParser:
    """A parser that goes once through the text of a unit."""

    def __init__(self, text: str) -> None:
        self.text, self.position = text, 0

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Consume and return the pattern's match at the current position, or return None."""
        match = pattern.match(self.text, self.position)
        self.position = match.end() if match else self.position
        return match

    def parse_product(self) -> UnitText:
        """Parse a unit's factors up to a closing bracket or the end, and return them as a number and powers of words.

        Everything after a / divides, so that W/m·K is W/(m·K).
        """
        result, sign, start = UnitText(), 1, self.position
        while self.text[self.position : self.position + 1] not in ("", ")"):
            first, join = self.position == start, self.take(_JOIN)
            mark = join[0].strip() if join else ""
            sign = -1 if mark == "/" else sign
            if first and mark in (".", "-"):
                raise _UnreadableError
            # The 10 of 5ft10in multiplies nothing.
            result = result.times(self.parse_factor(may_be_number=first or mark in ("*", "/")), sign)
        return result

    def parse_factor(self, may_be_number: bool) -> UnitText:
        """Parse one factor of a unit, and return it as a number and powers of words: 1 and {"m": 3} for m3.

        The factor is a word, a bracket or, if it `may_be_number`, a number.
        """
        if self.text.startswith("(", self.position):
            self.position += 1
            base = self.parse_product()
            if not self.text.startswith(")", self.position):
                raise _UnreadableError
            self.position += 1
        elif may_be_number and (number := self.take(_NUMBER)):
            return UnitText(float(number[0]) ** self.parse_power(_BRACKETED_POWER, _MARKED_POWER))
        elif name := self.take(_NAME):
            base = UnitText(powers={name[0]: 1})
        else:
            raise _UnreadableError
        return UnitText().times(base, self.parse_power(_BRACKETED_POWER, _MARKED_POWER, _BARE_POWER))

    def parse_power(self, *forms: re.Pattern[str]) -> float:
        """Consume an exponent such as ^-2 or ^(1/3), by the first of these patterns that matches, and return its value.

        Return 1 if none matches.
        """
        match = next(filter(None, map(self.take, forms)), None)
        return float(match["above"]) / float(match["below"] or 1) if match else 1
