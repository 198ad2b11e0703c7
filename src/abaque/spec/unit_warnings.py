"""What the user must be told of units: which meanings were guessed, and both answers where they are in doubt."""

import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from abaque.errors import join_names
from abaque.formula.expression import Array, Name
from abaque.formula.numerals import brief_number, format_named_value, round_significant
from abaque.formula.sampling import sample_range
from abaque.spec.chart_spec import ChartSpec, Doubt
from abaque.spec.unit_context import UnitContext

_SAME_ANSWER = 1e-6  # relative; above the error of a search for roots, and below any printed digit


@dataclass(frozen=True)
class Contrast:
    """One unknown's values by both interpretations of a doubt, for one case or many. NaN means no solution."""

    doubt: Doubt
    given: Mapping[str, ArrayLike]
    name: str  # of the unknown; "" if the doubt bears on none
    kept: Array
    other: Array

    @property
    def differs(self) -> Array:
        """For each case, whether the answer changes if the equations take the other units that may be meant."""
        return np.asarray(~np.isclose(self.kept, self.other, rtol=_SAME_ANSWER, atol=0, equal_nan=True))


def contrasts(spec: ChartSpec, known: Mapping[str, ArrayLike] | None = None) -> Iterator[Contrast]:
    """Yield, for each other set of units that the user may have meant, one unknown's value with and without it.

    The unknown is one whose value changes, or "" if none does. `known` holds the inputs; without it, a case from the
    middle of the ranges serves.
    """
    for doubt in spec.doubts:
        given = _middle_case(spec) if known is None else known
        kept, other = spec.relation.solve_one(given), doubt.relation.solve_one(given)
        results = [equation.left.name for equation in spec.printed_equations if isinstance(equation.left, Name)]
        sought = [name for name in (*reversed(results), *spec.variables) if name in kept and name not in given]
        options = [Contrast(doubt, given, name, kept[name], other[name]) for name in sought]
        nothing = Contrast(doubt, given, "", np.array(np.nan), np.array(np.nan))
        yield next((contrast for contrast in options if contrast.differs.any()), nothing)


def unit_warnings(spec: ChartSpec, known: Mapping[str, ArrayLike] | None = None) -> list[str]:
    """Return warnings on guessed units, then one for each other set of units that may be meant and changes the answer.

    Of many cases in `known`, the first that changes is cited. Without `known`, every other set gets a warning.
    """
    warnings = list(spec.guesses)
    for contrast in contrasts(spec, known):
        rows = np.flatnonzero(contrast.differs)
        if known is None or len(rows):
            cited = known is None or contrast.kept.ndim > 0
            warnings.append(doubt_text(spec, contrast, int(rows[0]) if len(rows) else 0, cited))
    return warnings


def doubt_text(spec: ChartSpec, contrast: Contrast, row: int, cited: bool = False) -> str:
    """Return the warning that the units are in doubt, with the answer by either set of units and how to ask for each.

    `row` is the index of the case. With `cited`, the warning also gives that case's known values.
    """
    doubt, name = contrast.doubt, contrast.name

    def answer(values: Array) -> str:
        value = float(values.flat[row])
        return (
            format_named_value(name, value, spec.variables[name].show) if np.isfinite(value) else "there is no solution"
        )

    def case() -> str:
        values = {key: np.broadcast_to(value, contrast.kept.shape).flat[row] for key, value in contrast.given.items()}
        return ", ".join(
            format_named_value(key, float(value), spec.variables[key].show) for key, value in values.items()
        )

    kept, other = (f", {answer(values)}" if name else "" for values in (contrast.kept, contrast.other))
    where = f" (for {case()})" if cited and name and contrast.given else ""
    why = f", since {doubt.reason}" if doubt.reason else ""
    return (
        f"the units are in doubt{where}{why}: as taken here, with {_describe_units(doubt.kept)}{kept}; "
        f"with {_describe_units(doubt.other)}{other}. "
        f"For the first, {_takes_advice(spec, doubt.kept, doubt.kept_word)}; "
        f"for the second, {_takes_advice(spec, doubt.other, doubt.other_word)}"
    )


def units_hint(spec: ChartSpec, known: Mapping[str, ArrayLike] | None = None) -> str:
    """Return a sentence to append to an error, on units that are in doubt or were converted unasked; "" if none are."""
    if doubts := unit_warnings(spec, known)[len(spec.guesses) :]:
        return f". Besides, {doubts[0]}"
    return conversion_hint(spec.converted_units)


def units_taken_line(spec: ChartSpec, solution: Mapping[str, float]) -> str:
    """Return a sentence such as "The formula took Q in m3/s; D in m."

    Return "" if the solution satisfies the equations both in the units as typed and in SI, and no °C was guessed
    to be a difference, so that it does not matter.
    """
    unit_context = spec.unit_context
    guessed = unit_context.interpretation.guessed_differences
    as_differences = [f"{join_names(guessed)} as a difference of temperatures"] if guessed else []
    for every in ("typed", "SI"):
        overrides = replace(spec.overrides, every=every)
        uniform = UnitContext.from_equations(
            unit_context.equations, unit_context.quantities, spec.units, overrides
        ).relation({})
        if not all(equation.holds(solution) for equation in uniform.equations):
            break
    else:
        return f"The formula took {as_differences[0]}." if guessed else ""
    by_unit: dict[str, list[str]] = {}
    for name, unit in spec.takes.items():
        by_unit.setdefault(unit, []).append(name)
    by_unit.pop("", None)
    plain_number = "as a ratio" if unit_context.interpretation.levels else "as a fraction"
    taken = (f"{join_names(names)} {plain_number if unit == '1' else f'in {unit}'}" for unit, names in by_unit.items())
    return f"The formula took {'; '.join([*taken, *as_differences])}."


def conversion_hint(converted: Mapping[str, str]) -> str:
    """Return a sentence to append to an error, on the units that names were `converted` to; "" if none was."""
    return (
        f". The equations take {_describe_units(converted)}; if that is not meant, add --takes typed"
        if converted
        else ""
    )


def takes_options(units: Mapping[str, str], word: str) -> str:
    """Return command-line options such as "--takes D=m", one for each entry of `units`.

    If `word` is "SI" or "typed", return just "--takes" with that word.
    """
    arguments = [word] if word else [f"{name}={unit}" for name, unit in units.items()]
    return " ".join(f"--takes {shlex.quote(argument)}" for argument in arguments)


def _describe_units(units: Mapping[str, str]) -> str:
    """Return a mapping from names to units as words for a message: "Q in m3/s and J as a fraction"."""
    return join_names(f"{name} as a fraction" if unit == "1" else f"{name} in {unit}" for name, unit in units.items())


def _takes_advice(spec: ChartSpec, units: Mapping[str, str], word: str) -> str:
    """Return advice such as "add --takes D=m", on how to make the equations take these units.

    For a chart from a file, it also says what to write there.
    """
    if spec.overrides.one_line:
        return f"add {takes_options(units, word)}"
    keys = (f'{name} unit = "{unit}" beside show = "{spec.quantity(name).show}"' for name, unit in units.items())
    in_file = f'write takes = "{word}"' if word else f"give {join_names(keys)}"
    return f"add {takes_options(units, word)}, or in the file {in_file}"


def _middle_case(spec: ChartSpec) -> dict[str, float]:
    """Return a round value from the middle of the range of each independent input."""

    def middle(name: str) -> float:
        low, high = spec.relation.ranges[name]
        # The middle of seven values, or the next one if that is zero, where all units give the same answer.
        value = float(sample_range(low, high, 7)[4 if low == -high else 3])
        rounded = float(round_significant(value, 2))
        return rounded if low <= rounded <= high else float(brief_number(value))

    return {name: middle(name) for name in spec.relation.independent_names(spec.names_with_given_range)}
