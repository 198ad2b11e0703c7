"""Units as people type them. pint is asked about single names only: it misreads m3/h and ft/1000ft."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from typing import TYPE_CHECKING, Any

from abaque.errors import ChartError, quoted
from abaque.formula.spelling import RAISED
from abaque.units.common import COMMON_UNITS
from abaque.units.names import ABSOLUTE, AMBIGUOUS, GAUGE, LABELS, SPELLINGS, TURNS
from abaque.units.spellings import AS_TYPED, Spelling, spellings
from abaque.units.text import UnitText, parse_unit

if TYPE_CHECKING:
    from pint import UnitRegistry

_SI = {"gram": "kg", "meter": "m", "second": "s", "ampere": "A", "kelvin": "K", "mole": "mol"}
_SI |= {"candela": "cd", "radian": "rad"}
_DERIVED_SI = ("Pa", "W", "N", "J", "V", "ohm", "F", "H", "C", "S", "T", "Wb", "Pa*s")
_MOST_DECADES = 120
_ATMOSPHERE = 101325  # Pa, between a gauge pressure and an absolute one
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


def words_in(unit: str) -> list[str]:
    """kJ, kg and K for kJ/(kg*K); none for a unit that cannot be read."""
    text = parse_unit(unit)
    return list(text.powers) if text else []


def pressure_kind(unit: str) -> str:
    """The word "gauge" for psig, "absolute" for bar(a), and "" for any unit that does not say."""
    words = words_in(unit)
    word = words[0] if len(words) == 1 else ""
    return "gauge" if word in GAUGE else "absolute" if word in ABSOLUTE else ""


@dataclass(frozen=True)
class Units:
    """All that pint knows, and a chart's own units as (amount, unit)."""

    own: Mapping[str, tuple[float, str]] = field(default_factory=dict)
    _matches: dict[tuple[str, str], tuple[Spelling, Spelling] | None] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    def conversion(self, source: str, target: str, difference: bool = False) -> Conversion:
        """Either unit may be carelessly spelt. A difference of temperatures has no offset."""
        if source == target:
            return Conversion()
        matched = self.matched(source, target)
        if matched is None:
            if not target:
                raise ChartError(f"the unit {quoted(source)} does not fit a plain number; leave it out")
            for unit in (unit for unit in (source, target) if parse_unit(unit) is None):
                raise ChartError(f"cannot read the unit {quoted(unit)}; write it as in m3/h, W/(m*K) or 10^-6 m2/s")
            raise ChartError(f"the unit {quoted(source)} does not convert to {quoted(target)}; use a unit of that kind")
        source, target = (spelling.meant for spelling in matched)
        given, wanted = self.measure(source), self.measure(target)
        difference = difference or is_difference_unit(source) or is_difference_unit(target)
        offset = 0 if difference else (given.zero - wanted.zero) / wanted.size
        if {pressure_kind(source), pressure_kind(target)} == {"gauge", "absolute"}:
            offset = (1 if pressure_kind(source) == "gauge" else -1) * _ATMOSPHERE / wanted.in_si
        return _rounded(given.size / wanted.size, offset)

    def spellings(self, unit: str, name: str = "", neighbours: Collection[str] | None = ()) -> list[Spelling]:
        """Every reading of a typed unit, the likeliest first. One with a word of the chart's own has no other."""
        if any(self._own_word(word) for word in words_in(unit)):
            return [Spelling(unit, unit)]
        return spellings(unit, lambda word: not self._named(word).labels, name, neighbours)

    def matched(self, source: str, target: str) -> tuple[Spelling, Spelling] | None:
        """The likeliest readings of two units in which they are of one kind, or None."""
        if (source, target) not in self._matches:
            self._matches[source, target] = self._match(source, target)
        return self._matches[source, target]

    def _match(self, source: str, target: str) -> tuple[Spelling, Spelling] | None:
        # For a chart in sea miles, nm is no nanometre, whatever its other units are.
        for reading in self.spellings(source, neighbours=None):
            if reading.meant == target and reading.cost < AS_TYPED:
                return reading, Spelling(target, target)
        # The target's spelling has mostly been settled, so it is the last to change.
        targets = sorted(self.spellings(target), key=lambda reading: reading.meant != target)
        for wanted, given in product(targets, self.spellings(source)):
            if not self.measure(given.meant).times(self.measure(wanted.meant), -1).bases:
                return given, wanted
        return None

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
        """What a conversion takes for granted: a sentence for each word that has several meanings."""
        matched = self.matched(source, target) if source != target else None
        if matched is None:
            return []
        given, wanted = (parse_unit(spelling.meant) for spelling in matched)
        changed = given.times(wanted, -1).powers if given and wanted else {}
        ambiguous = [name for name in changed if name in AMBIGUOUS and name not in self.own]
        remarks = [remark for spelling in matched for remark in spelling.remarks]
        return [*remarks, *(f"{name} is taken as {AMBIGUOUS[name]}" for name in ambiguous)]

    def _coherent_name(self, name: str) -> UnitText:
        measure = self._named(name)
        if measure.bases == {"second": -1} and name.endswith("Hz"):
            return UnitText(powers={"Hz": 1})
        spelled = SPELLINGS.get(name, "")
        derived = [self.coherent(spelled)] if "*" in spelled else []
        derived += [known for known in _DERIVED_SI if Units().measure(known).bases == measure.bases]
        powers = {_SI[base]: measure.bases[base] for base in _SI if base in measure.bases}
        return (parse_unit(derived[0]) if derived else None) or UnitText(powers={**measure.labels, **powers})

    def _own_word(self, word: str) -> str:
        """The chart's own unit that a word names, in the singular or the plural, or ""."""
        return next((own for own in (word, word.removesuffix("s")) if own in self.own), "")

    def _named(self, name: str) -> Measure:
        if own := self._own_word(name):
            amount, unit = self.own[own]
            others = Units({key: value for key, value in self.own.items() if key != own})
            return Measure(amount).times(others.measure(unit), 1)
        name = name.replace("μ", "µ")  # the Greek letter for the sign
        spelled = SPELLINGS.get(name, name)
        is_one_word = spelled == name or re.fullmatch(r"[A-Za-z_]+", spelled)
        return _single(spelled) if is_one_word else Units().measure(spelled)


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
