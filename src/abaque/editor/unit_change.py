"""What follows in a chart file when a name's unit is changed: its numbers are converted, and the formula stays true."""

from collections.abc import Callable, Iterator
from typing import Any

from abaque.editor.keys import Keys, entry_of, listed, number_text, set_list, set_or_remove, to_number
from abaque.errors import ChartError, quoted
from abaque.formula.expression import constant_value
from abaque.formula.parse import Vocabulary, parse_condition
from abaque.spec.chart_spec import ChartSpec
from abaque.units.notation import notation_for

_DIGITS, _RANGE_DIGITS = 12, 3  # of a converted number, and of the end of a scale


def change_unit(keys: Keys, name: str, unit: str, spec: ChartSpec, is_redefined: bool) -> None:
    """Show a name of the chart that `spec` describes in another unit.

    A unit of another kind raises a ChartError, unless the name `is_redefined`: the user has changed the formula, or
    said in which unit it takes the name.
    """
    entry, quantity = entry_of(keys, name), spec.unit_context.quantities.get(name)
    if quantity and quantity.show and unit and spec.units.matching_spellings(quantity.show, unit):
        _convert_numbers(keys, name, unit, spec)
        set_equation_unit(keys, name, spec.takes[name], spec)
        entry["show"] = unit
        _fit_further_units(entry, quantity.show)
    elif is_redefined or not quantity or not quantity.show or spec.units.measure(quantity.show).labels:
        for key in ("show", "also", "notation") if quantity and quantity.show else ():
            entry.pop(key, None)
        set_or_remove(entry, "unit", unit)
    else:
        raise ChartError(
            f"the chart has it in {quantity.show}, which does not convert to {quoted(unit)}; "
            "write a unit of that kind, or say in which unit the formula takes it (--takes)"
        )


def set_equation_unit(keys: Keys, name: str, unit: str, spec: ChartSpec) -> None:
    """Write in which unit the equations take a name; "" leaves that to abaque. The unit on paper stays."""
    entry = entry_of(keys, name)
    old, shown = entry.get("unit") or entry.get("show", ""), entry.get("show") or entry.get("unit") or unit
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
            name if side.names else number_text(convert(constant_value(side))) for side in condition.operands
        )
        return first + "".join(f" {sign} {side}" for sign, side in zip(condition.signs, rest, strict=True))

    for key in ("valid", "domain"):
        set_list(keys, key, [converted(text) for text in listed(keys, key)])


def _convert_numbers(keys: Keys, name: str, unit: str, spec: ChartSpec) -> None:
    """Convert every number that the file gives in the name's show unit."""
    entry, quantity = entry_of(keys, name), spec.quantity(name)
    conversion = spec.conversion(name, quantity.show, unit)
    numbers = quantity.model_dump(by_alias=True)  # the file may have text, such as "4.7k"

    def converted(value: Any, digits: int = _DIGITS) -> Any:
        if isinstance(value, list | tuple):
            return [converted(item, digits) for item in value]
        return to_number(number_text(conversion(value), digits))

    def places() -> Iterator[tuple[Keys, Any, tuple[str, ...]]]:
        yield entry, numbers, ("values", "typical", "value")
        yield entry.get("choices", {}), numbers["choices"], tuple(numbers["choices"])
        yield entry.get("histogram", {}), numbers.get("histogram"), ("from", "to")
        for key, parts in (("bands", ("from", "to")), ("named", ("value",)), ("frequencies", ("at", "spans"))):
            yield from ((*pair, parts) for pair in zip(entry.get(key, []), numbers.get(key, ()), strict=True))
        yield keys.get("measurements", {}), spec.file.measurements, (name,)
        for written, example in zip(keys.get("examples", []), spec.file.examples, strict=True):
            yield from (
                (written.get(part, {}), getattr(example, part), (name,)) for part in ("given", "exact", "printed")
            )

    for table, source, wanted in places():
        for key in (key for key in wanted if key in table):
            table[key] = converted(source[key])
    if "range" in entry:
        rounded = converted(numbers["range"], _RANGE_DIGITS)
        # Rounded ends could leave a table's data, or the listed values.
        may_round = not spec.file.tables and not numbers["values"] and rounded[0] < rounded[1]
        set_list(entry, "range", rounded if may_round else converted(numbers["range"]))
    entry.pop("step", None)  # it would no longer be round


def _fit_further_units(entry: Keys, old: str) -> None:
    """Let the `old` show unit take the new one's place under `also`, and remove a notation that suits none any more."""
    further = [old if unit == entry["show"] else unit for unit in listed(entry, "also")]
    if further:
        set_list(entry, "also", further)
    if "notation" in entry:
        try:
            notation_for(entry["notation"], [entry["show"], *further])
        except ChartError:
            del entry["notation"]
