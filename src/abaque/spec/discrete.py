"""Variables that do not take every value: choices, whole numbers and listed sizes. And the bands that name values."""

import math
from decimal import Decimal
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from abaque.errors import ChartError, join_names, quoted, unknown_name_error
from abaque.formula.expression import Array
from abaque.formula.numerals import brief_number, round_values, to_decimal
from abaque.formula.sampling import Range
from abaque.spec.schema import Band, Quantity, Variable, in_language
from abaque.units.quantity import parse_quantity

_NOISE = 1e-9  # relative; a value that was converted from another unit still matches


def check_discrete(variable: Variable) -> None:
    """Raise a ChartError if the variable's choices, values, `whole` or bands conflict."""
    if variable.choices:
        if len(set(variable.choices.values())) < 2:
            raise ChartError("choices: give two or more, with different numbers; a single value is a constant")
        for key in ("range", "values", "whole", "also"):
            if getattr(variable, key):
                raise ChartError(f"{key}: it does not go with choices, which list every value; remove one of the two")
    for alias, name in variable.aliases.items():
        if name not in variable.choices:
            raise ChartError(
                f"aliases: {quoted(name)} is none of its choices; give the name of one for {quoted(alias)}"
            )
        if alias in variable.choices and alias != name:
            raise ChartError(f"aliases: {quoted(alias)} is the name of another choice; rename that one")
    if variable.whole and any(value % 1 for value in variable.values):
        raise ChartError("values: not all are whole; change them, or remove whole = true")
    if variable.whole and variable.range and math.floor(variable.range[1]) - math.ceil(variable.range[0]) < 1:
        raise ChartError("range: it holds fewer than two whole numbers; widen it")
    for number, band in enumerate(variable.bands, 1):
        if band.ends[0] >= band.ends[1]:
            raise ChartError(f"bands[{number}]: from is not below to; put the lower end first")
    for one, other in pairwise(sorted(variable.bands, key=lambda band: band.ends)):
        if one.ends[1] > other.ends[0]:
            raise ChartError("bands: two overlap; give each a from and a to, but for the outermost ends")


def chosen_value(quantity: Quantity, given: Any) -> Any:
    """Return the number that a choice's name stands for, or an array for several names. Anything else is unchanged.

    A number is first tried as a name: with choices { "2" = 50 }, 2 gives 50, and 50 raises a ChartError. An alias
    counts as a name, and a variable with aliases takes no other number.
    """
    if not quantity.choices or hasattr(given, "unit_items"):
        return given
    if isinstance(given, list | tuple) or (hasattr(given, "ndim") and np.ndim(given)):
        items = np.ravel(np.asarray(given, object))
        return np.array([chosen_value(quantity, item) for item in items]).reshape(np.shape(given))
    typed = str(given).strip()
    aliases = {alias: name for alias, name in quantity.aliases.items() if name in quantity.choices}
    spellings = {name: name for name in quantity.choices} | aliases
    for exact in (str(given), typed):
        if exact in spellings:
            return quantity.choices[spellings[exact]]
    alike = list(dict.fromkeys(name for text, name in spellings.items() if text.casefold() == typed.casefold()))
    if not alike and (number := bare_number(typed)) is not None:
        alike = list(dict.fromkeys(name for text, name in spellings.items() if bare_number(text) == number))
        if len(alike) > 1:
            raise ChartError(
                f"{quoted(typed)} may be the choice {join_names(alike, 'or')}; write it as text, exactly so"
            )
        numbered = numbered_choices(quantity)
        of_words = [value for name, value in quantity.choices.items() if name not in numbered]
        is_own_number = not aliases and np.isclose(of_words, float(number), rtol=_NOISE, atol=0).any()
        if (numbered or aliases) and not alike and not is_own_number:
            raise ChartError(f"{quoted(typed)} is none of its choices; write {join_names(quantity.choices, 'or')}")
    if len(alike) == 1:
        return quantity.choices[alike[0]]
    if isinstance(given, str) and (aliases or not typed.lstrip("+-−.")[:1].isdigit()):
        raise unknown_name_error("choice", typed, quantity.choices)
    return given


def needs_choice_names(variable: Variable) -> bool:
    """Return whether a choice must be given by its name, as its number would be refused or taken for another's."""
    return bool(variable.aliases or numbered_choices(variable))


def numbered_choices(quantity: Quantity) -> list[str]:
    """Return the names of the quantity's choices that are themselves numbers, such as "2"."""
    return [name for name in quantity.choices if not name.isalpha() and bare_number(name) is not None]


def bare_number(text: str) -> Decimal | None:
    """Return the number that a text is, however it is spelt: 1, 1.0, 1,0, 01 or True. None for any other text."""
    if text in ("True", "False"):
        return Decimal(text == "True")
    try:
        value, unit = parse_quantity(text)
    except ChartError:
        return None
    return None if unit or text.rstrip()[-1].isalpha() else to_decimal(value)  # 10k is a name


def is_disallowed(variable: Variable, values: ArrayLike) -> NDArray[np.bool_]:
    """Return for each value whether it is none of the variable's choices, or is not whole where it must be."""
    numbers = np.asarray(values, float)
    return np.asarray(np.abs(nearest_allowed(variable, numbers) - numbers) > _NOISE * np.maximum(np.abs(numbers), 1))


def require_allowed(variable: Variable, values: ArrayLike) -> None:
    """Raise a ChartError if a value is none of the variable's choices, or is not whole where it must be."""
    refused = np.asarray(values, float)[is_disallowed(variable, values)]
    if len(refused):
        raise ChartError(disallowed_message(variable, refused[0]))


def disallowed_message(variable: Variable, value: float) -> str:
    """Return the message for a value that is none of the variable's choices, or is not whole."""
    if variable.choices:
        return f"{quoted(brief_number(value))} is none of its choices; write {join_names(variable.choices, 'or')}"
    return f"{brief_number(value, 8)} is not a whole number; round it"


def nearest_allowed(variable: Variable, values: Array) -> Array:
    """Return the nearest choice or whole number to each value; the values themselves if the variable takes any."""
    if not variable.choices:
        return np.round(values) if variable.whole else values
    allowed = np.array(variable.listed_values)
    return np.where(np.isnan(values), values, allowed[np.abs(values[..., None] - allowed).argmin(axis=-1)])


def neighbouring_sizes(variable: Variable, value: float) -> list[float]:
    """Return the variable's nearest listed or whole value below `value` and the nearest above, where they exist.

    The list is empty if `value` is one of them itself, or if the variable takes any value.
    """
    candidates = variable.listed_values
    if not candidates and variable.whole:
        candidates = math.floor(value), math.ceil(value)
    allowed = sorted(candidates)
    if np.isclose(allowed, value, rtol=_NOISE, atol=0).any():
        return []
    below = [float(size) for size in allowed if size < value]
    above = [float(size) for size in allowed if size > value]
    return below[-1:] + above[:1]


def example_values(variable: Variable, bounds: Range, most: int) -> list[float]:
    """Return values within the bounds that people would pick for an example: the listed ones, or `most` round ones."""
    low, high = bounds
    notation = variable.notation_in()
    find_round = notation.round_values if notation and notation.has_steps else round_values
    values = [value for value in variable.listed_values if low <= value <= high] or find_round(low, high, most)
    return [value for value in values if not (variable.whole and value % 1)] or [float(math.ceil(low))]


def choice_of(quantity: Quantity, value: float) -> str:
    """Return the name of the choice with this value, or "" if there is none. Several are joined by commas."""
    return ", ".join(
        name for name, number in quantity.choices.items() if math.isclose(number, value, rel_tol=_NOISE, abs_tol=1e-12)
    )


def band_of(variable: Variable, value: float) -> Band | None:
    """Return the band in which the value lies, or None. A value on a border belongs to the band above it."""
    rounded = float(f"{value:.12g}")
    holders = [band for band in variable.bands if band.ends[0] <= rounded <= band.ends[1]]
    return max(holders, key=lambda band: band.ends, default=None)


def is_in_open_band(variable: Variable, bounds: Range, value: float) -> bool:
    """Return whether the value lies beyond the `bounds`, in a band that starts within them and has no end."""
    band = band_of(variable, value)
    if band is None:
        return False
    is_above = value > bounds[1] and band.to is None and band.ends[0] <= bounds[1]
    return is_above or (value < bounds[0] and band.start is None and band.ends[1] >= bounds[0])


def choice_names(variable: Variable, values: ArrayLike) -> Any:
    """Return the name of each value's choice, or "": a text for one value, and an array of texts for several."""
    with np.errstate(invalid="ignore"):  # NaN has no name
        return np.vectorize(lambda value: choice_of(variable, value), otypes=[object])(values)[()]


def band_names(variable: Variable, values: ArrayLike) -> Any:
    """Return the English name of each value's band, or "": a text for one value, and an array for several."""

    def name(value: float) -> str:
        band = band_of(variable, value)
        return in_language(band.name, "en") if band else ""

    return np.vectorize(name, otypes=[object])(values)[()]
