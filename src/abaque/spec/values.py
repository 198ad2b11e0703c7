"""Values as callers give them, brought to a quantity's show unit."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from abaque.errors import ChartError, error_prefix, quoted
from abaque.formula.expression import Array
from abaque.formula.names import names_spelled_like
from abaque.formula.sampling import Range
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.discrete import chosen_value, require_allowed
from abaque.spec.schema import Variable, checked_range
from abaque.units.quantity import parse_quantity, parse_range


def shown_values(spec: ChartSpec, name: str, value: Any) -> Array:
    """Return a caller's value as an array in the name's show unit.

    It may be a number, an array, a choice's name, text such as "6 l/s", or a pint quantity of any registry.
    """
    quantity = spec.quantity(name)
    if _holds_units(value):
        items = [shown_values(spec, name, item) for item in value]
        if len({item.shape for item in items}) > 1:
            raise ChartError(f"{name}: the items of the list differ in length; give them one")
        return np.array(items)
    with error_prefix(name):
        value, unit = chosen_value(quantity, _gaps_as_nan(value)), ""
        if isinstance(value, str):
            value, unit = parse_quantity(value, quantity.expected)
        elif hasattr(value, "unit_items"):
            value, unit = _gaps_as_nan(value.magnitude), pint_unit(value)
        elif isinstance(value, np.ndarray) and (hasattr(value, "unit") or hasattr(value, "units")):
            raise ChartError("only pint's quantities are converted; give one of those, or text such as '6 l/s'")
        return _to_show_unit(spec, name, value, unit)


def is_gap(value: object) -> bool:
    """Return whether the value is numpy's masked value or pandas' NA.

    It goes by the type's name, so that neither library has to be loaded.
    """
    return type(value).__name__ in ("MaskedConstant", "NAType")


def _gaps_as_nan(value: Any) -> Any:
    """Return the value with NaN for each masked or missing item.

    Left to itself, numpy would drop a mask and use the number under it.
    """
    if hasattr(value, "unit_items") or hasattr(value, "unit"):
        return value
    if is_gap(value):
        return np.nan
    if isinstance(value, list | tuple):
        return [item if isinstance(item, int | float) else _gaps_as_nan(item) for item in value]
    if isinstance(value, np.ndarray) and hasattr(value, "mask"):
        return np.where(value.mask, np.nan, np.asarray(value, None if value.dtype.kind in "iuf" else object))
    if hasattr(value, "ndim") and np.asarray(value).dtype.kind == "O":
        fill_gaps = np.frompyfunc(lambda item: np.nan if is_gap(item) else item, 1, 1)
        return np.array(fill_gaps(np.asarray(value)), object)
    return value


def _holds_units(value: Any) -> bool:
    """Return whether the value is a list, or an array of objects, with pint quantities in it.

    numpy would strip their units.
    """
    is_of_objects = getattr(getattr(value, "dtype", None), "kind", "") == "O" and not hasattr(value, "unit_items")
    if not (isinstance(value, list | tuple) or (is_of_objects and value.ndim)):
        return False
    return any(hasattr(item, "unit_items") or _holds_units(item) for item in value if not isinstance(item, int | float))


def allowed_values(spec: ChartSpec, name: str, value: Any) -> Array:
    """Return a caller's value as an array in the name's show unit.

    Raises a ChartError if the variable has choices and a value is none of them, or must be whole and a value is not.
    """
    numbers, quantity = shown_values(spec, name, value), spec.quantity(name)
    if isinstance(quantity, Variable):
        with error_prefix(name):
            require_allowed(quantity, numbers)
    return numbers


def pint_unit(quantity: Any) -> str:
    """Return the unit of a pint quantity as text that we can parse, such as "meter*second^-1"."""
    return "*".join(base + (f"^{power:g}" if power != 1 else "") for base, power in quantity.unit_items()) or "1"


def key_by_name(spec: ChartSpec, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the mapping with each key replaced by the name that the equations use: {"ρ": 1} gives {"rho": 1}.

    A key may be a printed symbol or another spelling.
    """
    named: dict[str, Any] = {}
    for typed, value in values.items():
        # ρ may be given for the rho of a formula, unless the sheet prints that for another name.
        is_symbol = any(quantity.symbol == typed for quantity in spec.unit_context.quantities.values())
        alike = [] if is_symbol else names_spelled_like(typed, spec.unit_context.quantities)
        name = alike[0] if len(alike) == 1 else spec.resolve_name(typed)
        if name in named:
            raise ChartError(f"{name} is given twice, once as {spec.quantity(name).symbol or typed}; give it once")
        named[name] = value
    return named


def typed_unit_warnings(spec: ChartSpec, values: Mapping[str, Any]) -> Iterator[str]:
    """Yield a warning for each guess made in converting the units of these values, such as which gallon."""
    for name, value in values.items():
        ends = value if isinstance(value, tuple) else [value]
        for text in ends:
            if not isinstance(text, str):
                continue
            with suppress(ChartError):  # reported where the value is read
                quantities = parse_range(text) if ".." in text else [parse_quantity(text)]
                for _, unit in quantities:
                    if unit:
                        yield from spec.units.conversion_remarks(unit, spec.quantity(name).show)


def shown_value(spec: ChartSpec, name: str, value: Any) -> float:
    """Return a caller's single value in the name's show unit. An array, or a value that is not allowed, is refused."""
    number = allowed_values(spec, name, value)
    if number.ndim:
        raise ChartError(f"{name}: expected one number, not an array")
    return float(number)


def shown_range(spec: ChartSpec, name: str, ends: Any) -> Range:
    """Return (low, high) in the name's show unit, from text such as "5..50cm" or from a pair of values."""
    if spec.quantity(name).choices:
        raise ChartError(f"{name} has choices, and no range; change its choices in the file")
    if isinstance(ends, str):
        with error_prefix(name):
            low, high = (
                float(_to_show_unit(spec, name, *end)) for end in parse_range(ends, spec.quantity(name).expected)
            )
    elif isinstance(ends, tuple | list) and len(ends) == 2:
        low, high = (shown_value(spec, name, end) for end in ends)
    else:
        raise ChartError(f"{name}: {quoted(ends)} is not a range; give a pair, (low, high)")
    with error_prefix(name):
        checked_range((low, high))
    return low, high


def _to_show_unit(spec: ChartSpec, name: str, value: Any, unit: str) -> Array:
    """Return numbers in `unit` as an array in the name's show unit, which they are in already if `unit` is ""."""
    try:
        numbers = np.asarray(value)
        if numbers.dtype.kind not in "iufO" or value is None:
            raise TypeError
        numbers = numbers.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise ChartError(f"expected a number, not {quoted(value)}") from None
    if not numbers.ndim and not np.isfinite(numbers):
        raise ChartError(f"expected a finite number, not {value}")
    return np.asarray(spec.conversion(name, unit, spec.quantity(name).show)(numbers)) if unit else numbers
