"""Reading and changing the keys of a chart file."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, TypeAlias

from abaque.spec.schema import in_language
from abaque.units.quantity import parse_quantity

Keys: TypeAlias = dict[str, Any]
# The keys that a name keeps when it moves between the variables and the constants.
_SHARED = ("name", "symbol", "unit", "show", "named", "choices", "aliases")


def declared(keys: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    """Return the keys of each variable and constant that the file declares."""
    entries = {**keys.get("variables", {}), **keys.get("constants", {})}
    return {name: entry if isinstance(entry, Mapping) else _constant_keys(entry) for name, entry in entries.items()}


def entry_of(keys: Keys, name: str, is_constant: bool | None = None) -> Keys:
    """Return the name's own table of keys, to be changed. With `is_constant`, it is moved to the section that suits."""
    if is_constant is None:
        is_constant = name in keys.get("constants", {})
    home, other = ("constants", "variables") if is_constant else ("variables", "constants")
    old = keys[other].pop(name) if name in keys.get(other, {}) else section_of(keys, home).get(name, {})
    if not isinstance(section_of(keys, home).get(name), Mapping):
        old_keys = old if isinstance(old, Mapping) else _constant_keys(old)
        keys[home][name] = {key: old_keys[key] for key in (*_SHARED, *["value"] * is_constant) if key in old_keys}
    entry: Keys = keys[home][name]
    return entry


def section_of(keys: Keys, name: str) -> Keys:
    """Return a section of the file, which is added if it is missing."""
    section: Keys = keys.setdefault(name, {})
    return section


def listed(table: Mapping[str, Any], key: str) -> list[Any]:
    """Return the items under a key, where a single one may stand without brackets."""
    value = table.get(key, [])
    return list(value) if isinstance(value, list) else [value]


def set_or_remove(table: Keys, key: str, value: Any) -> None:
    """Set the key, or remove it if the value is empty."""
    if value:
        table[key] = value
    else:
        table.pop(key, None)


def set_listed(table: Keys, key: str, items: list[Any]) -> None:
    """Set the items that `listed` reads. A single one that stood without brackets stays so."""
    is_bare = len(items) == 1 and not isinstance(table.get(key, []), list)
    set_or_remove(table, key, items[0] if is_bare else items)


def text_in(text: str | Mapping[str, str], language: str) -> str:
    """Return a text itself, or from a table by language the one that a sheet in this language prints."""
    return text if isinstance(text, str) else in_language(text, language)


def set_text(table: Keys, key: str, text: str, language: str) -> None:
    """Set a text. If it is a table by language, the other languages stay."""
    if text == text_in(table.get(key, ""), language):
        return
    if isinstance(table.get(key), Mapping):
        set_or_remove(table[key], language, text)
    else:
        set_or_remove(table, key, text)


def number_or_text(text: str) -> float | str:
    """Return a plain number as one. Any other text, such as 1:30, is left for the chart file to judge."""
    for convert in (int, float):
        with suppress(ValueError):
            return convert(text)
    return text.strip()


def number_text(number: float | str, digits: int = 12) -> str:
    """Return a number without needless digits."""
    return number if isinstance(number, str) else f"{float(f'{number:.{digits}g}'):.12g}"


def _constant_keys(short: float | str) -> dict[str, Any]:
    """Return the keys of a constant that is written as 9.81 or "9.81 m/s2"."""
    value, unit = parse_quantity(short) if isinstance(short, str) else (short, "")
    return {"value": value, **({"unit": unit} if unit else {})}
