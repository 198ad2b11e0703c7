"""A number such as 2% is 0.02 in a formula. That would be wrong beside a name that stands there for 2."""

from collections.abc import Iterable
from itertools import pairwise

from abaque.errors import ChartError, quoted
from abaque.formula.notations import plain_equations
from abaque.formula.numerals import plain_number
from abaque.formula.tokens import tokenize
from abaque.spec.chart_spec import ChartSpec


def check_per_cent_signs(spec: ChartSpec) -> None:
    """Raise a ChartError if an equation or a limit has a per cent sign, and takes one of its names in per cent."""
    for text, equation in zip(spec.file.equations, spec.printed_equations, strict=True):
        _refuse_per_cent_numbers(
            spec, text, (name for name in equation.names if spec.takes.get(name, "").startswith("%"))
        )
    for limit in (*spec.limits, *spec.domain):
        if limit.text in (*spec.file.valid, *spec.file.domain):
            names = limit.written.names
            units = {name: spec.quantity(name).unit for name in names} if len(names) == 1 else spec.takes
            _refuse_per_cent_numbers(spec, limit.text, (name for name in names if units.get(name, "").startswith("%")))


def _refuse_per_cent_numbers(spec: ChartSpec, text: str, names_in_per_cent: Iterable[str]) -> None:
    """Raise a ChartError if the text has a number such as 2% and `names_in_per_cent` is not empty.

    It could then mean either 2 or 0.02.
    """
    if "%" not in text or not (names := sorted(names_in_per_cent)):
        return
    plain_text = " ".join(plain_equations(text, spec.unit_context.quantities))
    for number, sign in pairwise(tokenize(plain_text)):
        if number.kind == "number" and sign.text == "%":
            fraction = plain_number(float(number.text) / 100)
            raise ChartError(
                f"{number.text}% is ambiguous in {quoted(text)}, which takes {names[0]} in per cent; "
                f"write {number.text} if it goes with {names[0]}, or {fraction} for a factor"
            )
