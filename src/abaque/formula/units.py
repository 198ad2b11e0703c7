"""Units as people type them. pint is asked about single names only: it misreads m3/h and ft/1000ft."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any

from abaque.errors import ChartError, quoted
from abaque.formula.common_units import COMMON_UNITS
from abaque.formula.parse import LOWERED, RAISED

if TYPE_CHECKING:
    from pint import UnitRegistry

_SPELLINGS = {
    '"': "inch",
    "″": "inch",
    "'": "foot",
    "′": "foot",
    "%": "percent",
    "‰": "permille",
    "°": "degree",
    "°C": "degC",
    "℃": "degC",
    "°F": "degF",
    "lt": "liter",
}
_COMPOUNDS = {"cfs": "ft3/s", "gpm": "gal/min", "cfm": "ft3/min", "lps": "l/s", "lpm": "l/min", "mgd": "Mgal/day"}
_SI = {"meter": "m", "second": "s", "gram": "kg", "ampere": "A", "kelvin": "K", "mole": "mol"}
_PRINTED = {"ohm": "Ω", "kohm": "kΩ", "Mohm": "MΩ", "deg": "°", "degree": "°", "degC": "°C", "degF": "°F"}
_PRINTED |= {"percent": "%", "permille": "‰"} | {f"u{unit}": f"µ{unit}" for unit in "msgAFHVWl"}
_FACTOR = re.compile(
    r"\s*(?P<join>[*·⋅./]?)\s*(?:\((?P<group>[^()]+)\)|(?P<count>[0-9]{1,9})?\s*"
    r"(?P<name>[a-z]+H2O|[a-z]+_H2O\w*|[^\s0-9*·⋅./()^-]+)?)(?:(?:\^|\*\*)?(?P<power>-?[0-9](?:\.[0-9]+)?))?"
)


@dataclass(frozen=True)
class Conversion:
    factor: float = 1.0
    offset: float = 0.0

    def __call__(self, value: Any) -> Any:
        return value * self.factor + self.offset

    @property
    def inverse(self) -> Conversion:
        return Conversion(1 / self.factor, -self.offset / self.factor)


@dataclass(frozen=True)
class Measure:
    """A unit as a multiple of base units. A name that pint does not know is a base unit of its own."""

    size: float = 1.0
    bases: Mapping[str, float] = field(default_factory=dict)
    zero: float = 0.0  # of a temperature scale

    def times(self, other: Measure, power: float) -> Measure:
        bases = {
            name: self.bases.get(name, 0) + power * other.bases.get(name, 0) for name in {*self.bases, *other.bases}
        }
        return Measure(self.size * other.size**power, {name: p for name, p in bases.items() if abs(p) > 1e-9})


@dataclass(frozen=True)
class Units:
    """All that pint knows, and a chart's own units as (amount, unit)."""

    own: Mapping[str, tuple[float, str]] = field(default_factory=dict)

    def conversion(self, source: str, target: str) -> Conversion:
        if source == target:
            return Conversion()
        given, wanted = self.measure(source), self.measure(target)
        if given.bases != wanted.bases:
            if not target:
                raise ChartError(f"the unit {quoted(source)} does not fit a plain number; leave it out")
            raise ChartError(f"the unit {quoted(source)} does not convert to {quoted(target)}; use a unit of that kind")
        # Rounded, so that 100 cm is 1 m to the last bit.
        factor, offset = given.size / wanted.size, (given.zero - wanted.zero) / wanted.size
        return Conversion(float(f"{factor:.14g}"), float(f"{offset:.12g}"))

    def measure(self, unit: str) -> Measure:
        text = unit.strip().translate(LOWERED)
        factors: list[tuple[Measure, float]] = []
        position, divides = 0, False
        try:
            while position < len(text):
                match = _FACTOR.match(text, position)
                if not match or not (match["group"] or match["count"] or match["name"]):
                    return Measure(bases={unit: 1})
                divides |= match["join"] == "/"  # W/m·K is read as W/(m·K)
                sign = -1 if divides else 1
                if match["count"]:
                    factors.append((Measure(float(match["count"])), sign))
                if match["group"] or match["name"]:
                    base = self.measure(match["group"]) if match["group"] else self._named(match["name"])
                    factors.append((base, sign * float(match["power"] or 1)))
                position = match.end()
            if len(factors) == 1 and factors[0][1] == 1:
                result = factors[0][0]
            else:
                result = Measure()
                for base, power in factors:
                    result = result.times(base, power)
        except ArithmeticError:
            return Measure(bases={unit: 1})
        return result if 0 < result.size < math.inf else Measure(bases={unit: 1})

    def _named(self, name: str) -> Measure:
        own = name if name in self.own else name.removesuffix("s")
        if own in self.own:
            amount, unit = self.own[own]
            others = Units({key: value for key, value in self.own.items() if key != own})
            return Measure(amount).times(others.measure(unit), 1)
        if name in _COMPOUNDS:
            return self.measure(_COMPOUNDS[name])
        name = _SPELLINGS.get(name, name)
        return Measure(*COMMON_UNITS[name]) if name in COMMON_UNITS else _from_pint(name)


@cache
def _registry() -> UnitRegistry[float]:
    import pint

    return pint.UnitRegistry()


@cache
def _from_pint(name: str) -> Measure:
    label = Measure(bases={name: 1})
    if not name.isidentifier():
        return label
    import pint

    try:
        zero, one, two = (_registry().Quantity(amount, name).to_root_units() for amount in (0.0, 1.0, 2.0))
    except (pint.PintError, ValueError, TypeError):
        return label
    size = one.magnitude - zero.magnitude
    if not math.isclose(two.magnitude - one.magnitude, size):  # dB and its kin do not scale
        return label
    size = float(f"{size:.12g}") if zero.magnitude else size
    return Measure(size, {base: float(str(power)) for base, power in one.unit_items()}, zero.magnitude)


def coherent_unit(unit: str) -> str:
    """The SI unit of the same kind. Labels, angles and temperatures with a zero of their own stay as they are."""
    measure = Units().measure(unit)
    if not unit or measure.zero or not measure.bases.keys() <= _SI.keys():
        return unit
    if not measure.bases:
        return "m/m" if "m" in unit else "1"
    named = (name for name in ("Pa", "W", "N", "J", "V", "ohm") if Units().measure(name).bases == measure.bases)
    above, below = (
        [f"{_SI[b]}{abs(p):g}".removesuffix("1") for b, p in sorted(measure.bases.items()) if p * sign > 0]
        for sign in (1, -1)
    )
    return next(named, "/".join(["*".join(above) or "1", *below]))


def printed_unit(unit: str, names: Mapping[str, str]) -> str:
    """m3/s as m³/s and ohm as Ω. `names` holds translations."""
    raised = str.maketrans("0123456789-", RAISED)
    text = re.sub(r"(?:\^|\*\*)(-?[0-9])(?![0-9.])", lambda m: m[1].translate(raised), unit)
    text = re.sub(r"(?:(?<=[a-z])|(?<=\b[A-Z]))(-?[1-4])(?![0-9A-Za-z.])", lambda m: m[1].translate(raised), text)
    text = re.sub(rf"[^\W\d{RAISED}]+", lambda m: names.get(m[0]) or _PRINTED.get(m[0], m[0]), text)
    return text.replace("*", "·")
