"""What the user must be told of units: which meanings were guessed, and both answers where a reading is in doubt."""

import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from abaque.errors import listed
from abaque.formula.expression import Array, Name
from abaque.formula.numerals import brief, significant, stated
from abaque.formula.sampling import spread
from abaque.spec.chart_spec import ChartSpec, Doubt
from abaque.spec.unit_context import UnitContext


@dataclass(frozen=True)
class Contrast:
    """One unknown by both readings, for one case or many. NaN where a reading has no solution."""

    doubt: Doubt
    given: Mapping[str, ArrayLike]
    name: str
    kept: Array
    other: Array

    @property
    def differs(self) -> Array:
        return np.asarray(~np.isclose(self.kept, self.other, rtol=1e-6, atol=0, equal_nan=True))


def contrasts(spec: ChartSpec, known: Mapping[str, ArrayLike] | None = None) -> Iterator[Contrast]:
    """For independent knowns, or else for a case from the middle of the ranges."""
    for doubt in spec.doubts:
        given = _middle_case(spec) if known is None else known
        kept, other = spec.relation.solve_one(given), doubt.relation.solve_one(given)
        results = [equation.left.name for equation in spec.written if isinstance(equation.left, Name)]
        sought = [name for name in (*reversed(results), *spec.variables) if name in kept and name not in given]
        options = [Contrast(doubt, given, name, kept[name], other[name]) for name in sought]
        nothing = Contrast(doubt, given, "", np.array(np.nan), np.array(np.nan))
        yield next((contrast for contrast in options if contrast.differs.any()), nothing)


def unit_warnings(spec: ChartSpec, known: Mapping[str, ArrayLike] | None = None) -> list[str]:
    """Of arrays, the first case that the doubt bears on."""
    warnings = list(spec.guesses)
    for contrast in contrasts(spec, known):
        rows = np.flatnonzero(contrast.differs)
        if known is None or len(rows):
            cited = known is None or contrast.kept.ndim > 0
            warnings.append(doubt_text(spec, contrast, int(rows[0]) if len(rows) else 0, cited))
    return warnings


def doubt_text(spec: ChartSpec, contrast: Contrast, row: int, cited: bool = False) -> str:
    doubt, name = contrast.doubt, contrast.name

    def answer(values: Array) -> str:
        value = float(values.flat[row])
        return stated(name, value, spec.variables[name].show) if np.isfinite(value) else "there is no solution"

    def case() -> str:
        values = {key: np.broadcast_to(value, contrast.kept.shape).flat[row] for key, value in contrast.given.items()}
        return ", ".join(stated(key, float(value), spec.variables[key].show) for key, value in values.items())

    kept, other = (f", {answer(values)}" if name else "" for values in (contrast.kept, contrast.other))
    where = f" (for {case()})" if cited and name and contrast.given else ""
    why = f", since {doubt.reason}" if doubt.reason else ""
    return (
        f"the units are in doubt{where}{why}: as taken here, with {_taking(doubt.kept)}{kept}; "
        f"with {_taking(doubt.other)}{other}. For the first, {_advice(spec, doubt.kept, doubt.kept_word)}; "
        f"for the second, {_advice(spec, doubt.other, doubt.other_word)}"
    )


def units_hint(spec: ChartSpec, known: Mapping[str, ArrayLike] | None = None) -> str:
    """For the end of a refusal that the reading of units may have caused."""
    if doubts := unit_warnings(spec, known)[len(spec.guesses) :]:
        return f". Besides, {doubts[0]}"
    return conversion_hint(spec.converted)


def units_taken_line(spec: ChartSpec, solution: Mapping[str, float]) -> str:
    """One sentence on the units that the equations took, or "" if all as typed and all in SI give this solution."""
    working = spec.working
    for every in ("typed", "SI"):
        overrides = replace(spec.overrides, every=every)
        plain_reading = UnitContext.of(working.equations, working.quantities, spec.units, overrides).relation({})
        if not all(equation.holds(solution) for equation in plain_reading.equations):
            break
    else:
        return ""
    by_unit: dict[str, list[str]] = {}
    for name, unit in spec.takes.items():
        by_unit.setdefault(unit, []).append(name)
    by_unit.pop("", None)
    plain_number = "as a ratio" if working.reading.levels else "as a fraction"
    taken = (f"{listed(names)} {plain_number if unit == '1' else f'in {unit}'}" for unit, names in by_unit.items())
    return f"The formula took {'; '.join(taken)}."


def conversion_hint(converted: Mapping[str, str]) -> str:
    return f". The equations take {_taking(converted)}; if that is not meant, add --takes typed" if converted else ""


def options_for(units: Mapping[str, str], word: str) -> str:
    """What to type on the command line for a reading."""
    return " ".join(f"--takes {shlex.quote(text)}" for text in ([word] if word else map("=".join, units.items())))


def _taking(units: Mapping[str, str]) -> str:
    return listed(f"{name} as a fraction" if unit == "1" else f"{name} in {unit}" for name, unit in units.items())


def _advice(spec: ChartSpec, units: Mapping[str, str], word: str) -> str:
    if spec.overrides.one_line:
        return f"add {options_for(units, word)}"
    keys = (f'{name} unit = "{unit}" beside show = "{spec.quantity(name).show}"' for name, unit in units.items())
    in_file = f'write takes = "{word}"' if word else f"give {listed(keys)}"
    return f"add {options_for(units, word)}, or in the file {in_file}"


def _middle_case(spec: ChartSpec) -> dict[str, float]:
    def middle(name: str) -> float:
        low, high = spec.relation.ranges[name]
        value = float(spread(low, high, 7)[4 if low == -high else 3])
        rounded = float(significant(value, 2))
        return rounded if low <= rounded <= high else float(brief(value))

    return {name: middle(name) for name in spec.relation.independent(spec.ranged)}
