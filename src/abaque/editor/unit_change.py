"""What follows in a chart file when a name's unit is changed: its numbers are converted, and the formula stays true."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from abaque.editor.keys import Keys, declared, entry_of, listed, number_or_text, number_text, set_listed, set_or_remove
from abaque.errors import ChartError, quoted, warn
from abaque.formula.expression import constant_value
from abaque.formula.numerals import round_up
from abaque.formula.parse import Vocabulary, parse_condition
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.unit_context import UnitContext
from abaque.units.notation import notation_for
from abaque.units.registry import pressure_kind

_EXACT_DIGITS, _CONSTANT_DIGITS, _PRINTED_DIGITS, _RANGE_DIGITS = 12, 6, 4, 3  # of numbers that are converted


def is_conversion(name: str, unit: str, spec: ChartSpec, is_redefined: bool) -> bool:
    """Return whether a name's new unit is of the kind that the chart has it in, so that its numbers can be converted.

    One of another kind raises a ChartError, unless the name had none or `is_redefined`: the user has changed the
    formula, or said in which unit it takes the name.
    """
    old = spec.quantity(name).show if name in spec.takes else ""
    converts = bool(old and unit and spec.units.matching_spellings(old, unit))
    if not old or is_redefined:
        return converts
    if not converts:
        raise ChartError(
            f"the chart has it in {old}, which does not convert to {quoted(unit)}; write a unit of that kind, or put "
            "the factor into the formula. To rename the unit with no factor, repeat the new one (--takes)"
        )
    if pressure_kind(unit) and not pressure_kind(old):
        raise ChartError(
            f"the chart has it in {old}, which may be gauge or absolute; write which, as in bar(g) or bar(a) (--takes)"
        )
    return True


def rename_unit(keys: Keys, name: str, unit: str, former: str, spec: ChartSpec) -> None:
    """Give a name another unit. Its numbers stay, unless the file has no unit and the user had said a `former` one."""
    entry = entry_of(keys, name)
    is_bare = name in spec.takes and not spec.quantity(name).show
    if is_bare and unit and former not in ("", unit) and spec.units.matching_spellings(former, unit):
        _convert_numbers(keys, name, spec.conversion(name, former, unit), spec)
    for key in ("show", "also", "notation") if entry.get("unit") or entry.get("show") else ():
        entry.pop(key, None)
    set_or_remove(entry, "unit", unit)


def convert_units(keys: Keys, units: Mapping[str, str], spec: ChartSpec, taken: Mapping[str, str]) -> None:
    """Show some names of the chart that `spec` describes in other units of their kinds. The equations stay true.

    `taken` has the equation units that the user has given, which are written afterwards.
    """
    pins = _needed_pins(keys, units, spec, taken) if units else {}
    for name, unit in units.items():
        entry, old = entry_of(keys, name), spec.quantity(name).show
        _convert_numbers(keys, name, spec.conversion(name, old, unit), spec)
        if name not in spec.overrides.names:
            set_equation_unit(keys, name, pins.get(name, unit), spec)
        if name in pins or name in spec.overrides.names:
            entry["show"] = unit
        else:
            del entry["show"]
        _fit_further_units(entry, unit, old)
        if spec.conversion(name, old, unit).offset and not pressure_kind(unit):
            warn(
                [f"{name} is converted as a point on the scale of temperature; if it is a difference, write Δ°C or Δ°F"]
            )
    for name in (name for name in pins if name not in units):
        entry_of(keys, name).setdefault("unit", spec.quantity(name).show)
        set_equation_unit(keys, name, pins[name], spec)


def _needed_pins(keys: Keys, units: Mapping[str, str], spec: ChartSpec, taken: Mapping[str, str]) -> dict[str, str]:
    """Return the equation units that the file must spell out, for the equations to take every name as before.

    A formula from physics mostly needs none, as it is worked in SI whatever the `units` on paper are.
    """
    shown_before = {name: quantity.show for name, quantity in spec.unit_context.quantities.items() if quantity.show}
    given = {
        name: unit
        for name, unit in taken.items()
        if name in shown_before and spec.units.matching_spellings(shown_before[name], unit)
    }
    before = spec.unit_context.with_equation_units(given) if given else spec.unit_context
    takes, entries = before.interpretation.takes, declared(keys)

    def changed_names(pins: Mapping[str, str]) -> list[str]:
        quantities = {}
        for name, quantity in before.quantities.items():
            has_unit = name in pins or {"unit", "show"} & entries.get(name, {}).keys()
            shown = units.get(name, quantity.show if has_unit else "")
            quantities[name] = quantity.model_copy(update={"unit": pins.get(name, shown), "show": shown})
        overrides = replace(spec.overrides, names=pins)
        after = UnitContext.from_equations(before.equations, quantities, spec.units, overrides).interpretation
        has_new_doubt = len(after.alternatives) > len(before.interpretation.alternatives)
        return [
            name
            for name, unit in takes.items()
            if unit and name not in pins and (after.takes[name] != unit or (has_new_doubt and name in units))
        ]

    pins = dict(before.overrides.names)
    while changed := changed_names(pins):
        pins |= {name: takes[name] for name in [name for name in changed if name in units] or changed}
    return {name: unit for name, unit in pins.items() if name not in spec.overrides.names}


def set_equation_unit(keys: Keys, name: str, unit: str, spec: ChartSpec) -> None:
    """Write in which unit the equations take a name; "" leaves that to abaque. The unit on paper stays."""
    entry = entry_of(keys, name)
    old, shown = str(entry.get("unit") or entry.get("show", "")), str(entry.get("show") or entry.get("unit") or unit)
    spec.units.conversion(shown, unit or shown)  # refuses a unit of another kind
    set_or_remove(entry, "unit", unit or shown)
    set_or_remove(entry, "show", shown if unit else "")
    if name in spec.takes and old != (unit or shown) and spec.units.matching_spellings(old, unit or shown):
        _convert_limits(keys, name, spec.conversion(name, old, unit or shown), spec)


def _convert_limits(keys: Keys, name: str, convert: Callable[[Any], Any], spec: ChartSpec) -> None:
    """Convert the numbers of each limit on this name alone, which are in its `unit`."""
    others = {limit.text for limit in (*spec.limits, *spec.domain) if limit.subject != name}

    def converted(text: str) -> str:
        if text in others:
            return text
        condition = parse_condition(text, Vocabulary(declared=spec.takes))
        if name not in condition.names:  # another name's, which has been converted already
            return text
        first, *rest = (
            name if side.names else number_text(convert(constant_value(side)), _PRINTED_DIGITS)
            for side in condition.operands
        )
        return first + "".join(f" {sign} {side}" for sign, side in zip(condition.signs, rest, strict=True))

    for key in ("valid", "domain"):
        set_listed(keys, key, [converted(text) for text in listed(keys, key)])


def _convert_numbers(keys: Keys, name: str, conversion: Callable[[Any], Any], spec: ChartSpec) -> None:
    """Convert every number that the file gives in the name's show unit."""
    entry, quantity = entry_of(keys, name), spec.quantity(name)
    numbers = quantity.model_dump(by_alias=True)  # the file may have text, such as "4.7k"

    # Values that are rounded could leave a table's data, and those of choices must stay exact.
    listed_digits = _EXACT_DIGITS if spec.file.tables or quantity.choices else _PRINTED_DIGITS
    case_digits = listed_digits if numbers.get("values") or quantity.choices else _CONSTANT_DIGITS

    def convert(table: Keys, source: Any, wanted: Iterable[str], digits: int) -> None:
        for key in [key for key in wanted if key in table]:
            table[key] = converted(source[key], digits)

    def converted(value: Any, digits: int) -> Any:
        if isinstance(value, list | tuple):
            return [converted(item, digits) for item in value]
        return number_or_text(number_text(conversion(value), digits))

    convert(entry, numbers, ["values"], listed_digits)
    convert(entry, numbers, ["typical", "value"], case_digits)
    convert(entry.get("choices", {}), quantity.choices, quantity.choices, listed_digits)
    convert(entry.get("histogram", {}), numbers.get("histogram"), ["from", "to"], _EXACT_DIGITS)
    for key, parts, digits in (
        ("bands", ["from", "to"], _PRINTED_DIGITS),
        ("named", ["value"], listed_digits),
        ("frequencies", ["at", "spans"], _EXACT_DIGITS),
    ):
        for written, source in zip(entry.get(key, []), numbers.get(key, ()), strict=True):
            convert(written, source, parts, digits)
    convert(keys.get("measurements", {}), spec.file.measurements, [name], _CONSTANT_DIGITS)
    for written, example in zip(keys.get("examples", []), spec.file.examples, strict=True):
        for part in ("given", "exact", "printed"):
            convert(written.get(part, {}), getattr(example, part), [name], case_digits)
    if "range" in entry:
        if spec.file.tables or numbers["values"]:
            entry["range"] = converted(numbers["range"], listed_digits)
        else:  # outwards, so that nothing leaves the chart
            low, high = map(conversion, numbers["range"])
            rounded_down = -float(round_up(-low, _RANGE_DIGITS)) + 0.0  # the sum turns -0 into 0
            entry["range"] = [rounded_down, float(round_up(high, _RANGE_DIGITS))]
    entry.pop("step", None)  # it would no longer be round


def _fit_further_units(entry: Keys, new: str, old: str) -> None:
    """Put the `old` show unit in the `new` one's place under `also`, and remove a notation that now suits none."""
    further = [old if unit == new else unit for unit in listed(entry, "also")]
    if further:
        set_listed(entry, "also", further)
    if "notation" in entry:
        try:
            notation_for(entry["notation"], [new, *further])
        except ChartError:
            del entry["notation"]
