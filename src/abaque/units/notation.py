"""Values written as a trade writes them: 4.7 kΩ, 1 3/8, 1:30 and 5′ 11″."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Literal, TypeAlias

from abaque.errors import ChartError, quoted
from abaque.formula.numerals import plain_number, to_decimal

Kind: TypeAlias = Literal["prefix", "fraction", "h:mm", "m:ss", "ft-in"]

PREFIXES = {"p": -12, "n": -9, "µ": -6, "m": -3, "": 0, "k": 3, "M": 6, "G": 9, "T": 12}  # that are printed
TYPED_PREFIXES = PREFIXES | {"u": -6, "μ": -6, "c": -2, "d": -1, "h": 2}
_TAKE_PREFIXES = "Hz|F|H|[oO]hms?|Ω|Ω|VA?|Ah?|Wh?|J|N|Pa|s|m|g|[lL]|S|C|T|Wb|eV|var|bit|mol|Gy|Sv|Bq|lm|lx|K"
_END_OF_WORD = r"(?=$|[/*·. ])"
_PREFIXED = re.compile(rf"(?!pH)([{''.join(TYPED_PREFIXES)}]??)((?:{_TAKE_PREFIXES}){_END_OF_WORD}.*)")
_TIME = re.compile(rf"(h|hr|hours?|min|minutes?|s|sec|seconds?){_END_OF_WORD}(.*)")
_SECONDS = {"h": 3600, "m": 60, "s": 1}  # by a unit's first letter
_INCHES = {"in": 1, "inch": 1, "inches": 1, "ft": 12, "foot": 12, "feet": 12}
_NEEDS = {
    "prefix": "a unit that takes prefixes, such as Hz, F or ohm",
    "h:mm": "a time in h, min or s",
    "m:ss": "a time in h, min or s, or a pace such as min/km",
    "ft-in": 'a length in ft or in; show it so, or add also = ["in"]',
}
# Round steps up to one of the large unit, counted in the small one. From there they go on by 1, 2 and 5.
_SIXTIETHS = (1, 2, 5, 10, 15, 30, 60)
_STEPS: dict[str, tuple[float, ...]] = {
    "fraction": (1 / 64, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1),
    "h:mm": _SIXTIETHS,
    "m:ss": (0.1, 0.2, 0.5, *_SIXTIETHS),
    "ft-in": (1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2, 3, 6, 12),
}
_EXACT = 1e-9  # relative; more than the noise of a conversion
_WIDE_RATIO = 8  # of a range's ends, from which round values go by ratios


@dataclass(frozen=True)
class Notation:
    """A way to write the values of one unit. It counts in a unit of its own, such as minutes for h:mm."""

    kind: Kind
    unit: str  # in which values are given to it
    size: float  # of the unit that it counts in, in `unit`
    suffix: str  # the unit that follows its text: "Hz", "min/km", or "" for feet and inches

    @property
    def has_steps(self) -> bool:
        """Whether its round values are other than the decimal ones."""
        return self.kind in _STEPS

    def count(self, value: float | Decimal) -> Decimal:
        """Return a value in the unit that the notation counts in: 90 for 1.5 h."""
        return Decimal(f"{float(value) / self.size + 0.0:.10g}").normalize()

    def value(self, count: Decimal) -> Decimal:
        """Return the value that a count stands for."""
        return to_decimal(float(count) * self.size)

    def steps(self, largest: Decimal) -> list[Decimal]:
        """Return the round steps as counts, from the finest up to the first that is larger than `largest`."""
        steps = [to_decimal(step) for step in _STEPS[self.kind]]
        while steps[-1] <= largest:
            steps += [steps[-1] * factor for factor in (2, 5, 10)]
        return steps

    def roundest_between(self, one: float, other: float) -> float | None:
        """Return the multiple of the coarsest step that has one between the two values, or None if none has."""
        low, high = sorted((self.count(one), self.count(other)))
        multiples = (math.ceil(low / step) * step for step in reversed(self.steps(max(-low, high))))
        return next((float(self.value(count)) for count in multiples if count <= high), None)

    def round_values(self, low: float, high: float, most: int) -> list[float]:
        """Return from two to `most` round values, rising and well spread between low and high; else [low, high]."""
        first, last = self.count(low), self.count(high)
        steps = self.steps(max(-first, last))
        if 0 < _WIDE_RATIO * first <= last:
            inside = [step for step in steps if first <= step <= last]
            options: list[Sequence[Decimal]] = [inside[:: math.ceil(len(inside) / most) or 1]]
        else:
            coarse = (step for step in steps if (last - first) / step <= most)
            options = [
                [step * k for k in range(math.ceil(first / step), math.floor(last / step) + 1)] for step in coarse
            ]
        fitting = ([float(self.value(count)) for count in counts] for counts in options if 2 <= len(counts) <= most)
        return next(fitting, [low, high])

    def text(self, value: float, within: float = 0, unit_text: Callable[[str], str] | None = None) -> str:
        """Return the shortest text that is `within` so much of the value, with a point as its decimal mark.

        Given `unit_text`, which prints a unit, the unit follows. With a prefix it always does.
        """
        count = abs(value) / self.size
        slack = max(within / self.size, _EXACT * count)
        unit = unit_text(self.suffix) if unit_text else ""
        if self.kind == "prefix":
            digits, prefix = _with_prefix(count, slack)
            unit = prefix + (unit or self.suffix)
        elif self.kind == "fraction":
            digits = _mixed_number(_shortest_fraction(count, slack, 64))
        elif self.kind == "ft-in":
            feet, inches = divmod(_shortest_fraction(count, slack, 16), 12)
            digits = f"{feet}′ {_mixed_number(inches)}″"
        else:
            digits = _clock_time(count, slack, in_hours=self.kind == "h:mm")
        return f"{'−' if value < 0 and count > slack else ''}{digits} {unit}".rstrip()


def notation_for(kind: Kind, units: Sequence[str]) -> Notation:
    """Return the notation for the first of these units that it suits, or raise a ChartError if it suits none."""
    if kind == "fraction":
        unit = next((unit for unit in units if unit in _INCHES), units[0])
        return Notation(kind, unit, 1, unit)
    for unit in units:
        if kind == "prefix" and (parts := split_prefix(unit) if unit else ("", "")):
            return Notation(kind, unit, 10.0 ** -TYPED_PREFIXES[parts[0]], parts[1])
        if kind == "ft-in" and unit in _INCHES:
            return Notation(kind, unit, 1 / _INCHES[unit], "")
        if kind in ("h:mm", "m:ss") and (time := _TIME.fullmatch(unit)):
            counted, large = (60, "h") if kind == "h:mm" else (1, "min")
            return Notation(kind, unit, counted / _SECONDS[time[1][0]], large + time[2])
    has = f"is in {quoted(units[0])}" if units[0] else "has no unit"
    raise ChartError(f"the variable {has}, but {quoted(kind)} needs {_NEEDS[kind]}")


def split_prefix(unit: str) -> tuple[str, str] | None:
    """Return a unit's prefix and the rest: ("k", "N*m") for kN*m, ("", "Hz") for Hz. None if it takes no prefix."""
    match = _PREFIXED.fullmatch(unit)
    return (match[1], match[2]) if match else None


def _shortest_decimal(number: float, slack: float) -> Decimal:
    """Return the number with the fewest decimals that keep it within `slack`."""
    exact = to_decimal(number)
    roundings = (Decimal(f"{exact:.{places}f}") for places in range(max(0, -int(exact.as_tuple().exponent))))
    return next((rounded for rounded in roundings if abs(float(rounded) - number) <= slack), exact)


def _shortest_fraction(number: float, slack: float, finest: int) -> Fraction | Decimal:
    """Return the number in halves, quarters and so on down to 1/`finest`; as a decimal if none is within `slack`."""
    fractions = (Fraction(round(number * 2**power), 2**power) for power in range(finest.bit_length()))
    near = next((fraction for fraction in fractions if abs(fraction - number) <= slack), None)
    return _shortest_decimal(number, slack) if near is None else near


def _mixed_number(number: Fraction | Decimal) -> str:
    """Return text such as "1 3/8", "3/8" or "2". A decimal stays one."""
    if isinstance(number, Decimal):
        return plain_number(number)
    whole, rest = divmod(number, 1)
    return f"{whole} {rest}" if whole and rest else str(number)


def _with_prefix(number: float, slack: float) -> tuple[str, str]:
    """Return the digits and the prefix of a size. The digits run from 1 to 999 as far as the prefixes reach."""
    size = to_decimal(number + slack).adjusted() if number else 0
    prefix = next((prefix for prefix, power in reversed(PREFIXES.items()) if power <= size), "p")
    scale = 10.0 ** PREFIXES[prefix]
    return plain_number(_shortest_decimal(number / scale, slack / scale)), prefix


def _clock_time(count: float, slack: float, in_hours: bool) -> str:
    """Return minutes as h:mm, with seconds if they matter; or seconds as m:ss, with decimals if those do."""
    if in_hours and abs(round(count) - count) <= slack:
        return "{}:{:02}".format(*divmod(round(count), 60))
    to_seconds = 60 if in_hours else 1
    minutes, seconds = divmod(_shortest_decimal(count * to_seconds, slack * to_seconds), 60)
    lead = "{}:{:02}".format(*divmod(int(minutes), 60)) if in_hours else str(int(minutes))
    return f"{lead}:{'0' if seconds < 10 else ''}{plain_number(seconds)}"
