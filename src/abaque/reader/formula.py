"""What the ink of a chart, or of one box of it, must agree with."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from abaque.formula.expression import Array
from abaque.formula.numerals import format_named_value
from abaque.formula.relation import Relation
from abaque.formula.sampling import Cases, Range
from abaque.units.quantity import Expected


@dataclass(frozen=True)
class SideRule:
    """A scale that stands beside another's, as for a second unit."""

    kind: str  # the first word of its ticks' ids, such as "scale2"
    variable: str
    host: str
    to_host: Callable[[Array], Array]


@dataclass(frozen=True)
class ReferenceFormula:
    """The formula that one chart or box stands for, with what is needed to match its ink to the variables."""

    relation: Relation  # in show units
    inputs: Sequence[str]
    units: Mapping[str, str]  # of the variables that are drawn
    choices: Mapping[str, Mapping[str, float]]  # for each variable, its values by their words in ids
    sides: Sequence[SideRule]
    bands: Mapping[str, Sequence[Range]]  # for each variable, as they are numbered in ids
    notations: Mapping[str, Expected]  # for each variable that has one, with the unit of the scale that is labelled so

    def describe_case(self, cases: Cases, row: int, names: Sequence[str]) -> str:
        """Return the `names` of case number `row` as text for a message, such as "Q = 6 l/s, J = 7 mm/m"."""
        return ", ".join(format_named_value(name, float(cases[name][row]), self.units.get(name, "")) for name in names)
