"""Units that most charts make do with. pint knows them too, but takes 0.4 s to start; a test holds them to its own."""

import math
from typing import TypeAlias

_Definition: TypeAlias = tuple[float, dict[str, float]]  # as a multiple of pint's root units


def _of(size: float, gram: int = 0, meter: int = 0, second: int = 0, **others: int) -> _Definition:
    powers = {"gram": gram, "meter": meter, "second": second, **others}
    return size, {base: float(power) for base, power in powers.items() if power}


_PREFIXES = {"": 1, "n": 1e-9, "u": 1e-6, "µ": 1e-6, "m": 1e-3, "c": 1e-2, "k": 1e3, "M": 1e6, "G": 1e9}
_METRIC = {
    "m": _of(1, meter=1),
    "g": _of(1, gram=1),
    "s": _of(1, second=1),
    "l L": _of(1e-3, meter=3),
    "Hz": _of(1, second=-1),
    "N": _of(1e3, 1, 1, -2),
    "Pa": _of(1e3, 1, -1, -2),
    "bar": _of(1e8, 1, -1, -2),
    "J": _of(1e3, 1, 2, -2),
    "Wh": _of(3.6e6, 1, 2, -2),
    "W": _of(1e3, 1, 2, -3),
    "A": _of(1, ampere=1),
    "V": _of(1e3, 1, 2, -3, ampere=-1),
    "ohm Ω": _of(1e3, 1, 2, -3, ampere=-2),
    "F": _of(1e-3, -1, -2, 4, ampere=2),
    "H": _of(1e3, 1, 2, -2, ampere=-2),
    "K": _of(1, kelvin=1),
    "mol": _of(1, mole=1),
}
_OTHERS = {
    "dm": _of(0.1, meter=1),
    "in inch": _of(0.0254, meter=1),
    "ft foot": _of(0.3048, meter=1),
    "gal": _of(231 * 0.0254**3, meter=3),
    "t": _of(1e6, gram=1),
    "lb": _of(453.59237, gram=1),
    "min": _of(60, second=1),
    "h": _of(3600, second=1),
    "day days": _of(86400, second=1),
    "month months": _of(365.25 * 86400 / 12, second=1),
    "year years": _of(365.25 * 86400, second=1),
    "rad": _of(1, radian=1),
    "deg degree": _of(math.pi / 180, radian=1),
    "percent": _of(0.01),
    "permille": _of(0.001),
}
COMMON_UNITS: dict[str, _Definition] = {
    prefix + name: (factor * size, bases)
    for table, prefixes in ((_METRIC, _PREFIXES), (_OTHERS, {"": 1}))
    for names, (size, bases) in table.items()
    for name in names.split()
    for prefix, factor in prefixes.items()
}
