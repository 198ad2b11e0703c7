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
from abaque.formula.spelling import RAISED
from abaque.formula.unit_names import AMBIGUOUS, LABELS, SPELLINGS, TURNS
from abaque.formula.unit_text import UnitText, parse_unit

if TYPE_CHECKING:
    from pint import UnitRegistry

_SI = {"gram": "kg", "meter": "m", "second": "s", "ampere": "A", "kelvin": "K", "mole": "mol"}
_SI |= {"candela": "cd", "radian": "rad"}
_DERIVED_SI = ("Pa", "W", "N", "J", "V", "ohm", "F", "H", "C", "S", "T", "Wb", "Pa*s")
_MOST_DECADES = 120
_PRINTED = {"ohm": "Ω", "kohm": "kΩ", "Mohm": "MΩ", "deg": "°", "degree": "°", "degC": "°C", "degF": "°F"}
_PRINTED |= {"delta_degC": "Δ°C", "delta_degF": "Δ°F"}
_PRINTED |= {"percent": "%", "permille": "‰"} | {f"u{unit}": f"µ{unit}" for unit in "msgAFHVWl"}


@dataclass(frozen=True)
class Conversion:
    factor: float = 1.0
    offset: float = 0.0

    def __call__(self, value: Any) -> Any:
        return value * self.factor + self.offset

    @property
    def inverse(self) -> Conversion:
        return Conversion(1 / self.factor, -self.offset / self.factor)

    def then(self, other: Conversion) -> Conversion:
        return _rounded(self.factor * other.factor, other(self.offset))


def _rounded(factor: float, offset: float) -> Conversion:
    """So that 100 cm is 1 m to the last bit."""
    return Conversion(float(f"{factor:.14g}"), float(f"{offset:.12g}"))


def _scaled(size: float, base: float, power: float) -> float:
    """size · base^power, held short of overflow."""
    decades = math.log10(size) + power * math.log10(base)
    if max(abs(decades), abs(decades - math.log10(size))) > _MOST_DECADES:
        return float(10 ** max(-_MOST_DECADES, min(decades, _MOST_DECADES)))
    return float(size * base**power)


@dataclass(frozen=True)
class Measure:
    """A unit as a multiple of base units. A name that pint does not know is a label: a base unit of its own."""

    size: float = 1.0
    bases: Mapping[str, float] = field(default_factory=dict)
    zero: float = 0.0  # of a temperature scale
    angle: float = 1.0  # the part of the size that is due to units of angle
    turns: float = 0.0  # the power of the revolutions in it

    def times(self, other: Measure, power: float) -> Measure:
        bases = {
            name: round(self.bases.get(name, 0) + power * other.bases.get(name, 0), 12)
            for name in (*self.bases, *other.bases)
        }
        return Measure(
            _scaled(self.size, other.size, power),
            {name: p for name, p in bases.items() if abs(p) > 1e-6},
            angle=_scaled(self.angle, other.angle, power),
            turns=self.turns + power * other.turns,
        )

    @property
    def dimensions(self) -> dict[str, float]:
        """Less angles and labels."""
        return {base: round(power, 5) for base, power in self.bases.items() if base in _SI and base != "radian"}

    @property
    def labels(self) -> dict[str, float]:
        return {base: power for base, power in self.bases.items() if base not in _SI}

    @property
    def radians(self) -> float:
        return self.bases.get("radian", 0)

    @property
    def in_si(self) -> float:
        """The size, counted from the kilogram; pint counts from the gram."""
        return _scaled(self.size, 1000, -self.bases.get("gram", 0))


def is_difference_unit(unit: str) -> bool:
    return unit.lstrip().startswith(("Δ", "∆", "delta"))


@dataclass(frozen=True)
class Units:
    """All that pint knows, and a chart's own units as (amount, unit)."""

    own: Mapping[str, tuple[float, str]] = field(default_factory=dict)

    def conversion(self, source: str, target: str, difference: bool = False) -> Conversion:
        """A difference of temperatures has no offset."""
        if source == target:
            return Conversion()
        given, wanted = self.measure(source), self.measure(target)
        if given.times(wanted, -1).bases:
            if not target:
                raise ChartError(f"the unit {quoted(source)} does not fit a plain number; leave it out")
            for unit in (unit for unit in (source, target) if parse_unit(unit) is None):
                raise ChartError(f"cannot read the unit {quoted(unit)}; write it as in m3/h, W/(m*K) or 10^-6 m2/s")
            raise ChartError(f"the unit {quoted(source)} does not convert to {quoted(target)}; use a unit of that kind")
        difference = difference or is_difference_unit(source) or is_difference_unit(target)
        return _rounded(given.size / wanted.size, 0 if difference else (given.zero - wanted.zero) / wanted.size)

    def measure(self, unit: str) -> Measure:
        """What cannot be read whole is one label."""
        text, label = parse_unit(unit), Measure(bases={unit: 1})
        if text is None:
            return label
        if text.scale == 1 and list(text.powers.values()) == [1]:
            return self._named(*text.powers)  # alone, a temperature keeps its zero
        result = Measure(text.scale)
        for name, power in text.powers.items():
            result = result.times(self._named(name), power)
        return result if 1e-100 < result.size < 1e100 else label

    def coherent(self, unit: str, in_turns: bool = False) -> str:
        """The SI unit of the same kind, built as this one is: N*m for kN*m, and J for kWh. Labels stay."""
        text, measure = parse_unit(unit), self.measure(unit)
        if text is None or (math.isclose(measure.in_si, 1) and not measure.zero and not in_turns):
            return unit
        result = UnitText()
        for name, power in text.powers.items():
            result = result.times(self._coherent_name(name), power)
        if not result.powers:
            return "m/m" if any(self._named(name).bases == {"meter": 1} for name in text.powers) else "1"
        return re.sub(r"\brad\b", "rev", str(result)) if in_turns else str(result)

    def guesses(self, source: str, target: str) -> list[str]:
        """Which meaning a conversion takes, of each name that has several."""
        given, wanted = parse_unit(source), parse_unit(target)
        changed = given.times(wanted, -1).powers if given and wanted else {}
        return [f"{name} is taken as {AMBIGUOUS[name]}" for name in changed if name in AMBIGUOUS.keys() - self.own]

    def _coherent_name(self, name: str) -> UnitText:
        measure = self._named(name)
        if measure.bases == {"second": -1} and name.endswith("Hz"):
            return UnitText(powers={"Hz": 1})
        spelled = SPELLINGS.get(name, "")
        derived = [self.coherent(spelled)] if "*" in spelled else []
        derived += [known for known in _DERIVED_SI if Units().measure(known).bases == measure.bases]
        powers = {_SI[base]: measure.bases[base] for base in _SI if base in measure.bases}
        return (parse_unit(derived[0]) if derived else None) or UnitText(powers={**measure.labels, **powers})

    def _named(self, name: str) -> Measure:
        own = name if name in self.own else name.removesuffix("s")
        if own in self.own:
            amount, unit = self.own[own]
            others = Units({key: value for key, value in self.own.items() if key != own})
            return Measure(amount).times(others.measure(unit), 1)
        name = name.replace("μ", "µ")  # the Greek letter for the sign
        spelled = SPELLINGS.get(name, name)
        return _single(spelled) if spelled.isidentifier() or spelled == name else Units().measure(spelled)


@cache
def _single(name: str) -> Measure:
    found = Measure(*COMMON_UNITS[name]) if name in COMMON_UNITS else _from_pint(name)
    if name in TURNS:
        return Measure(found.size, found.bases, angle=math.tau, turns=1)
    return Measure(found.size, found.bases, angle=found.size) if found.bases.keys() == {"radian"} else found


@cache
def _registry() -> UnitRegistry[float]:
    import pint

    return pint.UnitRegistry()


def _from_pint(name: str) -> Measure:
    label = Measure(bases={name: 1})
    if not name.isidentifier() or name in LABELS:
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


def printed_unit(unit: str, names: Mapping[str, str]) -> str:
    """m3/s as m³/s and ohm as Ω. `names` holds translations."""
    raised = str.maketrans("0123456789-", RAISED)
    text = re.sub(r"(?:\^|\*\*)(-?[0-9]{1,2})(?![0-9.]|/[0-9])", lambda m: m[1].translate(raised), unit)
    text = re.sub(r"(?<![\w.])1e\+?(-?)0*([0-9]+)", lambda m: "10" + (m[1] + m[2]).translate(raised), text)
    text = re.sub(r"(?:(?<=[a-z])|(?<=\b[A-Z]))(-?[1-4])(?![0-9A-Za-z.])", lambda m: m[1].translate(raised), text)
    text = re.sub(rf"[^\W\d{RAISED}]+", lambda m: names.get(m[0]) or _PRINTED.get(m[0], m[0]), text)
    return text.replace("*", "·").replace("º", "°")
