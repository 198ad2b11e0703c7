"""What each kind of chart is given to lay itself out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.formula.sampling import Cases
from abaque.layout.paper.page import Page
from abaque.layout.paper.style import Style, mark_role
from abaque.layout.scales.graduator import Graduator
from abaque.layout.scales.label_scheme import LabelScheme
from abaque.layout.text.formatter import Formatter
from abaque.layout.text.phrase import Phrase, phrase
from abaque.spec.chart_spec import ChartSpec


@dataclass(frozen=True, eq=False)
class Mark:
    """A reading drawn on the chart: a user's own, or a worked example."""

    values: Mapping[str, float]  # every variable, in show units
    given: tuple[str, ...]
    letter: str = ""  # a worked example has one, and its values stand at the foot of the sheet
    note: Mapping[str, str] = field(default_factory=dict)
    label: str = ""  # of a user's reading, where it must be told from others
    number: int = 0  # among the user's readings

    @property
    def tag(self) -> str:
        """The letter of a worked example, or else the label of a user's mark, which may be empty."""
        return self.letter or self.label

    @property
    def role(self) -> str:
        """The key under which the style holds the colour and line width for this mark, such as "example"."""
        return "example" if self.letter else mark_role(self.number)


@dataclass(frozen=True)
class LayoutContext:
    """The chart, page, style, language and marks for which a kind of chart is laid out."""

    spec: ChartSpec
    page: Page
    style: Style
    formatter: Formatter
    graduator: Graduator
    marks: tuple[Mark, ...]
    in_box: bool = False  # one stage of several on the page
    marks_at_foot: bool = False  # the values of the user's readings have no room on the chart
    traces: Sequence[Cases] = ()  # the user's own points, by the columns of their tables

    def has_call_out(self, mark: Mark) -> bool:
        """Return whether the mark's values are written beside its points on the chart.

        They are not for a worked example, within a stage, or where they were moved to the foot of the sheet.
        """
        return not (mark.letter or self.in_box or self.marks_at_foot)

    def side_scheme(self, side: SideScale) -> LabelScheme:
        """Return the rules for which values get labels on an extra scale beside another.

        They are its variable's own, such as its listed values, if this is that variable's main scale; else the
        defaults.
        """
        if side.main:
            return LabelScheme.for_variable(self.formatter, side.variable)
        return LabelScheme(notation=self.spec.quantity(side.variable).notation_in(side.unit))

    @property
    def traced_marks(self) -> tuple[Mark, ...]:
        """The marks whose reading lines are drawn: the user's own if there are any, and else the worked examples."""
        return tuple(mark for mark in self.marks if not mark.letter) or self.marks

    def mark_id_prefix(self, mark: Mark) -> str:
        """Return the id prefix of a mark's lines, such as "mark1" or "example2"."""
        alike = [other for other in self.marks if bool(other.letter) == bool(mark.letter)]
        return f"{'example' if mark.letter else 'mark'}{alike.index(mark) + 1}"

    def main_caption(self, name: str) -> Phrase:
        """Return the caption of a variable's main scale, as styled text.

        If the variable has extra scales for other values of a constant, it adds that constant's value on this scale.
        """
        shifting = [(key, c.value) for key, c in self.spec.file.constants.items() if c.shifts == name]
        return phrase(
            self.formatter.caption(name), *(phrase(", ", self.formatter.named_value(*pair)) for pair in shifting)
        )

    def side_caption(self, side: SideScale) -> Phrase:
        """Return the caption of an extra scale beside another, as styled text.

        If the scale is for another value of a constant, it adds that value, and the variables for which it is right.
        """
        formatter, shift = self.formatter, side.shift
        if shift is None:
            return formatter.caption(side.variable, side.unit, named=side.variable != side.host)
        scope = formatter.fill_in("holds", formatter.list_in_words([formatter.symbol(name) for name in shift.holds]))
        if shift.fails:
            scope = formatter.fill_in(
                "fails", scope, formatter.list_in_words([formatter.symbol(name) for name in shift.fails])
            )
        value = formatter.named_value(shift.constant, shift.named.value)
        return phrase(formatter.caption(side.variable, named=False), ", ", value, formatter.word("colon"), scope)
