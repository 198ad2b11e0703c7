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
from abaque.formula.tokens import RAISED
from abaque.units.common import COMMON_UNITS
from abaque.units.definitions import ABSOLUTE, AMBIGUOUS, GAUGE, LABELS, SPELLINGS, TURNS
from abaque.units.spellings import AS_TYPED, Spelling, spellings
from abaque.units.text import UnitText, parse_unit

if TYPE_CHECKING:
    from pint import UnitRegistry

_SI = {"gram": "kg", "meter": "m", "second": "s", "ampere": "A", "kelvin": "K", "mole": "mol"}
_SI |= {"candela": "cd", "radian": "rad"}
_DERIVED_SI = ("Pa", "W", "N", "J", "V", "ohm", "F", "H", "C", "S", "T", "Wb", "Pa*s")
_MOST_DECADES = 120  # powers of ten from 1 at which a size is clipped, so that the product of two still fits a float
_ATMOSPHERE = 101325  # Pa, between a gauge pressure and an absolute one
_PRINTED = {"ohm": "Ω", "kohm": "kΩ", "Mohm": "MΩ", "deg": "°", "degree": "°", "degC": "°C", "degF": "°F"}
_PRINTED |= {"delta_degC": "Δ°C", "delta_degF": "Δ°F"}
_PRINTED |= {"percent": "%", "permille": "‰"} | {f"u{unit}": f"µ{unit}" for unit in "msgAFHVWl"}


@dataclass(frozen=True)
class Conversion:
    """A change of unit. Calling it with a value gives value · factor + offset."""

    factor: float = 1.0
    offset: float = 0.0

    def __call__(self, value: Any) -> Any:
        """Return the value, a number or an array, in the new unit."""
        return value * self.factor + self.offset

    @property
    def inverse(self) -> Conversion:
        """The conversion that undoes this one, from the new unit back to the old."""
        return Conversion(1 / self.factor, -self.offset / self.factor)

    def followed_by(self, other: Conversion) -> Conversion:
        """Return a single conversion (a factor and an offset) that equals applying this one and then `other`."""
        return _rounded_conversion(self.factor * other.factor, other(self.offset))


def _rounded_conversion(factor: float, offset: float) -> Conversion:
    """Return the conversion value · factor + offset, with the factor rounded to 14 digits and the offset to 12.

    That removes the noise of arithmetic, so that 100 cm is 1 m to the last bit.
    """
    return Conversion(float(f"{factor:.14g}"), float(f"{offset:.12g}"))


def _clipped_product(size: float, base: float, power: float) -> float:
    """Return size · base^power, kept between 1e-120 and 1e120 so that later products cannot overflow."""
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
        """Return this unit multiplied by other^power. A temperature's zero is dropped."""
        bases = {
            name: round(self.bases.get(name, 0) + power * other.bases.get(name, 0), 12)
            for name in (*self.bases, *other.bases)
        }
        return Measure(
            _clipped_product(self.size, other.size, power),
            {name: p for name, p in bases.items() if abs(p) > 1e-6},
            angle=_clipped_product(self.angle, other.angle, power),
            turns=self.turns + power * other.turns,
        )

    @property
    def dimensions(self) -> dict[str, float]:
        """The power of each physical base unit, such as {"meter": 2}. Angles and labels are left out."""
        return {base: round(power, 5) for base, power in self.bases.items() if base in _SI and base != "radian"}

    @property
    def labels(self) -> dict[str, float]:
        """The power of each word in this unit that is no physical unit: {"EUR": 1} for EUR/kg."""
        return {base: power for base, power in self.bases.items() if base not in _SI}

    @property
    def radians(self) -> float:
        """The power to which an angle occurs in this unit: 1 for degrees and for rpm, 0 for metres."""
        return self.bases.get("radian", 0)

    @property
    def si_size(self) -> float:
        """How many SI units make one of this unit: 1000 for km, 0.001 for g.

        `size` differs in counting from the gram.
        """
        return _clipped_product(self.size, 1000, -self.bases.get("gram", 0))


def is_difference_unit(unit: str) -> bool:
    """Return whether the unit's text starts with Δ or "delta", which marks a difference of temperatures, as in Δ°C."""
    return unit.lstrip().startswith(("Δ", "∆", "delta"))


def words_in(unit: str) -> list[str]:
    """Return the names in a unit: kJ, kg and K for kJ/(kg*K). A unit that cannot be read has none."""
    text = parse_unit(unit)
    return list(text.powers) if text else []


def pressure_kind(unit: str) -> str:
    """Return "gauge" for psig, "absolute" for bar(a), and "" for any unit that does not say."""
    words = words_in(unit)
    word = words[0] if len(words) == 1 else ""
    if word in GAUGE:
        return "gauge"
    return "absolute" if word in ABSOLUTE else ""


@dataclass(frozen=True)
class Units:
    """The registry of units for one chart: all that pint knows, and those that the chart defines."""

    # The chart's definitions, each as (amount, unit).
    custom: Mapping[str, tuple[float, str]] = field(default_factory=dict)
    _matches: dict[tuple[str, str], tuple[Spelling, Spelling] | None] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    def conversion(self, source: str, target: str, difference: bool = False) -> Conversion:
        """Return the factor and offset that turn a value in the unit `source` into one in `target`.

        Raises a ChartError if they do not convert. Either unit may be carelessly spelt. A `difference` of temperatures
        has no offset.
        """
        if source == target:
            return Conversion()
        matched = self.matching_spellings(source, target)
        if matched is None:
            if not target:
                raise ChartError(f"the unit {quoted(source)} does not fit a plain number; leave it out")
            unreadable = [unit for unit in (source, target) if parse_unit(unit) is None]
            if unreadable:
                raise ChartError(
                    f"cannot read the unit {quoted(unreadable[0])}; write it as in m3/h, W/(m*K) or 10^-6 m2/s"
                )
            raise ChartError(f"the unit {quoted(source)} does not convert to {quoted(target)}; use a unit of that kind")
        source, target = (spelling.meant for spelling in matched)
        given, wanted = self.measure(source), self.measure(target)
        difference = difference or is_difference_unit(source) or is_difference_unit(target)
        offset = 0 if difference else (given.zero - wanted.zero) / wanted.size
        if {pressure_kind(source), pressure_kind(target)} == {"gauge", "absolute"}:
            offset = (1 if pressure_kind(source) == "gauge" else -1) * _ATMOSPHERE / wanted.si_size
        return _rounded_conversion(given.size / wanted.size, offset)

    def spellings(self, unit: str, name: str = "", neighbours: Collection[str] | None = ()) -> list[Spelling]:
        """Return each unit that the typed text may stand for, the likeliest first, such as kW for "kw".

        `name` is that of the variable, and `neighbours` are the words in the other variables' units; None stands for
        any. A unit with a word that the chart defines stands only for itself.
        """
        if any(self._custom_unit_name(word) for word in words_in(unit)):
            return [Spelling(unit, unit)]
        return spellings(unit, lambda word: not self._measure_word(word).labels, name, neighbours)

    def matching_spellings(self, source: str, target: str) -> tuple[Spelling, Spelling] | None:
        """Return the likeliest meanings of two typed units that let one convert to the other, or else None.

        For "kg" and "N", kg is taken as kgf. The result is cached.
        """
        if (source, target) not in self._matches:
            self._matches[source, target] = self._find_matching_spellings(source, target)
        return self._matches[source, target]

    def _find_matching_spellings(self, source: str, target: str) -> tuple[Spelling, Spelling] | None:
        """Return the likeliest meanings of two typed units that let one convert to the other, or else None.

        For "kg" and "N", kg is taken as kgf.
        """
        # For a chart in sea miles, nm is no nanometre, whatever its other units are.
        for spelling in self.spellings(source, neighbours=None):
            if spelling.meant == target and spelling.cost < AS_TYPED:
                return spelling, Spelling(target, target)
        # The target's spelling has mostly been settled, so it is the last to change.
        targets = sorted(self.spellings(target), key=lambda spelling: spelling.meant != target)
        for wanted, given in product(targets, self.spellings(source)):
            if not self.measure(given.meant).times(self.measure(wanted.meant), -1).bases:
                return given, wanted
        return None

    def measure(self, unit: str) -> Measure:
        """Return the unit's size and its powers of base units: 1000 and {"meter": 1} for km.

        Text that cannot be read whole becomes a base unit of its own, of size 1.
        """
        text, label = parse_unit(unit), Measure(bases={unit: 1})
        if text is None:
            return label
        if text.scale == 1 and list(text.powers.values()) == [1]:
            return self._measure_word(*text.powers)  # alone, a temperature keeps its zero
        result = Measure(text.scale)
        for name, power in text.powers.items():
            result = result.times(self._measure_word(name), power)
        return result if 1e-100 < result.size < 1e100 else label

    def si_unit(self, unit: str, in_turns: bool = False) -> str:
        """Return the SI unit of the same kind, built as `unit` is: N*m for kN*m, and J for kWh.

        Words that are no physical units, such as EUR, stay. With `in_turns`, angles are in revolutions, not radians.
        """
        text, measure = parse_unit(unit), self.measure(unit)
        if text is None or (math.isclose(measure.si_size, 1) and not measure.zero and not in_turns):
            return unit
        result = UnitText()
        for name, power in text.powers.items():
            result = result.times(self._si_unit_of_word(name), power)
        if not result.powers:
            return "m/m" if any(self._measure_word(name).bases == {"meter": 1} for name in text.powers) else "1"
        return re.sub(r"\brad\b", "rev", str(result)) if in_turns else str(result)

    def conversion_remarks(self, source: str, target: str) -> list[str]:
        """Return a sentence for each guess made in converting `source` to `target`, such as which gallon "gal" is.

        The list is empty if nothing was guessed, or if the units do not convert.
        """
        matched = self.matching_spellings(source, target) if source != target else None
        if matched is None:
            return []
        given, wanted = (parse_unit(spelling.meant) for spelling in matched)
        changed = given.times(wanted, -1).powers if given and wanted else {}
        ambiguous = [name for name in changed if name in AMBIGUOUS and name not in self.custom]
        remarks = [remark for spelling in matched for remark in spelling.remarks]
        return [*remarks, *(f"{name} is taken as {AMBIGUOUS[name]}" for name in ambiguous)]

    def _si_unit_of_word(self, name: str) -> UnitText:
        """Return the SI unit of the same kind as one word: Pa for psi, m3 for l."""
        measure = self._measure_word(name)
        if measure.bases == {"second": -1} and name.endswith("Hz"):
            return UnitText(powers={"Hz": 1})
        spelled = SPELLINGS.get(name, "")
        derived = [self.si_unit(spelled)] if "*" in spelled else []
        derived += [known for known in _DERIVED_SI if Units().measure(known).bases == measure.bases]
        powers = {_SI[base]: measure.bases[base] for base in _SI if base in measure.bases}
        return (parse_unit(derived[0]) if derived else None) or UnitText(powers={**measure.labels, **powers})

    def _custom_unit_name(self, word: str) -> str:
        """Return the word, or the word without its plural s, if the chart file defines a unit of that name; else ""."""
        return next((form for form in (word, word.removesuffix("s")) if form in self.custom), "")

    def _measure_word(self, name: str) -> Measure:
        """Return the size and the powers of base units of a one-word unit. The chart's own definitions come first."""
        if custom_name := self._custom_unit_name(name):
            amount, unit = self.custom[custom_name]
            others = Units({key: value for key, value in self.custom.items() if key != custom_name})
            return Measure(amount).times(others.measure(unit), 1)
        name = name.replace("μ", "µ")  # the Greek letter for the sign
        spelled = SPELLINGS.get(name, name)
        is_one_word = spelled == name or re.fullmatch(r"[A-Za-z_]+", spelled)
        return _standard_measure(spelled) if is_one_word else Units().measure(spelled)


@cache
def _standard_measure(name: str) -> Measure:
    """Return the size and the powers of base units of a properly spelt unit, from our own table or else from pint."""
    found = Measure(*COMMON_UNITS[name]) if name in COMMON_UNITS else _from_pint(name)
    if name in TURNS:
        return Measure(found.size, found.bases, angle=math.tau, turns=1)
    return Measure(found.size, found.bases, angle=found.size) if found.bases.keys() == {"radian"} else found


@cache
def _pint_registry() -> UnitRegistry[float]:
    """Return pint's registry, which is slow to make and so is made on first use."""
    import pint

    return pint.UnitRegistry()


def _from_pint(name: str) -> Measure:
    """Return the size, powers of base units and offset that pint gives for a unit's name.

    A name that pint does not know, or that is not linear, as dB is not, becomes a base unit of its own.
    """
    label = Measure(bases={name: 1})
    if not name.isidentifier() or name in LABELS:
        return label
    import pint

    try:
        zero, one, two = (_pint_registry().Quantity(amount, name).to_root_units() for amount in (0.0, 1.0, 2.0))
    except (pint.PintError, ValueError, TypeError):
        return label
    size = one.magnitude - zero.magnitude
    if not math.isclose(two.magnitude - one.magnitude, size):  # dB and its kin do not scale
        return label
    size = float(f"{size:.12g}") if zero.magnitude else size
    return Measure(size, {base: float(str(power)) for base, power in one.unit_items()}, zero.magnitude)


def printed_unit(unit: str, names: Mapping[str, str]) -> str:
    """Return the unit as it is printed: m3/s as m³/s and ohm as Ω. `names` holds translations of words."""
    raised = str.maketrans("0123456789-", RAISED)
    text = re.sub(r"(?:\^|\*\*)(-?[0-9]{1,2})(?![0-9.]|/[0-9])", lambda m: m[1].translate(raised), unit)
    text = re.sub(r"(?<![\w.])1e\+?(-?)0*([0-9]+)", lambda m: "10" + (m[1] + m[2]).translate(raised), text)
    text = re.sub(r"(?:(?<=[a-z])|(?<=\b[A-Z]))(-?[1-4])(?![0-9A-Za-z.])", lambda m: m[1].translate(raised), text)
    text = re.sub(rf"[^\W\d{RAISED}]+", lambda m: names.get(m[0]) or _PRINTED.get(m[0], m[0]), text)
    return text.replace("*", "·").replace("º", "°")
