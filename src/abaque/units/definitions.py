"""The contents of templates/units.toml: how people spell units, and which numbers are physical constants."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from abaque.files.disk import bundled_folder

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Meaning:
    """Another unit that a word may stand for. The data file explains the fields."""

    unit: str
    printed: bool = True
    usual: bool = False
    beside: str = ""
    unless: str = ""


@dataclass(frozen=True)
class Level:
    """A logarithmic unit: x of it are 10^(x / per_decade) of the reference unit."""

    reference: str
    per_decade: float


@dataclass(frozen=True)
class PhysicalConstant:
    """The values by which a constant is known. The data file explains the fields."""

    what: str
    unit: str
    sure: Sequence[Sequence[float]] = ()
    maybe: Sequence[Sequence[float]] = ()
    names: str = ""
    beside: str = ""
    last_resort: bool = False

    def is_surely(self, value: float) -> bool:
        """Return whether the value lies in a `sure` range, where a number is taken for this physical constant."""
        return any(low <= value <= high for low, high in self.sure)

    def may_be(self, value: float) -> bool:
        """Return whether the value lies in any range, `sure` or `maybe`, where it could be this physical constant."""
        return any(low <= value <= high for low, high in (*self.sure, *self.maybe))


def _split_keys(table: Mapping[str, _Value]) -> dict[str, _Value]:
    """Return the table with each key split at its spaces: {"l L": x} gives {"l": x, "L": x}."""
    return {word: value for words, value in table.items() for word in words.split()}


_DATA = tomllib.loads((bundled_folder("templates") / "units.toml").read_text(encoding="utf-8"))
_MONEY = _DATA["money"].split()
_PRESSURES = _DATA["pressures"].split()

IN_USE: list[str] = _DATA["in_use"].split()
JOINABLE: list[str] = _DATA["joinable"].split()
TURNS = frozenset(_DATA["turns"].split())
PARTS: dict[str, int] = _split_keys(_DATA["parts"])
WEIGHTS: dict[str, str] = _split_keys(_DATA["weights"])
AMBIGUOUS: dict[str, str] = _split_keys(_DATA["ambiguous"])
MEANINGS = {word: [Meaning(**keys) for keys in entries] for word, entries in _split_keys(_DATA["meanings"]).items()}
LEVELS = {word: Level(**keys) for word, keys in _split_keys(_DATA["levels"]).items()}
CONSTANTS = [PhysicalConstant(**keys) for keys in _DATA["constants"]]
LABELS = frozenset([*_MONEY, *_DATA["counts"].split(), *LEVELS])
GAUGE = {f"{unit}g": unit for unit in _PRESSURES}
ABSOLUTE = {f"{unit}a": unit for unit in _PRESSURES}
SPELLINGS: dict[str, str] = {
    **_split_keys(_DATA["spellings"]),
    **GAUGE,
    **ABSOLUTE,
    **{f"k{money}": f"1000 {money}" for money in _MONEY},
    **{f"M{money}": f"1e6 {money}" for money in _MONEY},
}
