"""A formula that ends with a choice: the ruler leads to a pivot, and beside that the result has a scale for each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from abaque.anamorphosis.moves.from_tree import way_of_tree
from abaque.anamorphosis.moves.terms import KNOTS, tabulated
from abaque.anamorphosis.moves.way import Way
from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.tree.entries import Entry, settings_of
from abaque.anamorphosis.tree.groups import GroupTest
from abaque.anamorphosis.tree.joints import Joint, find_joints
from abaque.anamorphosis.tree.search import FormulaTree
from abaque.errors import ChartError
from abaque.formula.numerals import roundest_between
from abaque.kinds.alignment.geometry.columns import arrange_columns
from abaque.kinds.alignment.geometry.nomogram import Nomogram, Room, Stem
from abaque.kinds.alignment.geometry.parallel import upright_stem
from abaque.layout.body import NO_FIT

_MOST_CHOICES = 5  # more scales would leave the ruler too little of the page
_SCALE_WIDTH = 7.5  # times a pivot's width, for each scale with the name of its choice: 22 mm on A4
_MOST_OF_WIDTH = 0.6  # that all those scales may take
_SLACK = 0.008  # of the height, by which a scale may pass the ends of the pivot, to reach round values


@dataclass(frozen=True)
class WayToChoices:
    """The way of all inputs but one to a last pivot, from which the choice `entry` gives the result."""

    way: Way
    tree: FormulaTree
    entry: Entry

    sides = ()

    @property
    def names(self) -> list[str]:
        """The variables that have stems."""
        return [*(member.variable for member in self.way.members if not member.pivot), self.tree.result]

    def arrange(self, room: Room) -> Nomogram:
        """Return the nomogram for this room, with the scales of the result at the right; or raise a ChartError."""
        step = _SCALE_WIDTH * room.pivot_width / room.width
        share = 1 - step * len(self.entry.choices)
        if share < 1 - _MOST_OF_WIDTH:
            raise ChartError(NO_FIT)
        ruler = arrange_columns(
            self.way, self.tree.relation, (), replace(room, width=share * room.width), ends_right=True
        )
        stems = [stem.transformed(np.array([share, 1]), np.zeros(2)) for stem in ruler.stems]
        pivot = next(stem for stem in stems if stem.variable == self.way.members[-1].variable)
        return replace(ruler, stems=(*stems, *self._result_stems(pivot, share, step)))

    def _result_stems(self, pivot: Stem, left: float, step: float) -> Iterator[Stem]:
        """Yield the result's stem for each choice, level with the pivot and `step` apart from `left` onwards."""
        tree, others = self.tree, [entry for entry in self.tree.root.entries if entry is not self.entry]
        heights = pivot.place(tree.cases)[:, 1]
        ends = settings_of(
            others, {name: values[[heights.argmin(), heights.argmax()]] for name, values in tree.cases.items()}
        )
        path = {entry: entry.axis.value(np.interp(KNOTS, (0, 1), entry.axis.position(ends[entry]))) for entry in others}
        path_heights = pivot.place({entry.variable: values for entry, values in path.items()})[:, 1]
        axis = Axis.for_fitting(tree.result, tree.relation.ranges[tree.result])
        for number, choice in enumerate(self.entry.choices, 1):
            shares = axis.position(tree.function({**path, self.entry: np.array(choice)}))
            slack = _SLACK * np.abs(np.diff(shares) / np.diff(path_heights))[[0, -1]]
            (least_share, less), (greatest_share, more) = sorted(zip(shares[[0, -1]], slack, strict=True))
            reach = np.array([least_share - less, least_share, greatest_share, greatest_share + more])
            below, least, greatest, above = axis.value(np.clip(reach, 0, 1)).tolist()
            bounds = roundest_between(least, below), roundest_between(greatest, above)
            if not bounds[0] < bounds[1]:
                raise ChartError(NO_FIT)
            stem = upright_stem(tree.result, bounds, left + number * step, tabulated(axis, shares, path_heights))
            yield replace(stem, choice=(self.entry.variable, choice))


def find_way_to_choices(tree: FormulaTree) -> WayToChoices | None:
    """Return the tree as a way to a pivot and then a choice, or None if it is no such."""
    with_choices = [entry for entry in tree.root.entries if entry.choices]
    if len(with_choices) != 1 or len(with_choices[0].choices) > _MOST_CHOICES or tree.named or tree.has_repeats:
        return None
    (entry,) = with_choices
    others, test = [other for other in tree.root.entries if other is not entry], GroupTest(tree.function)
    group = find_joints(test, others) if test.is_group(others) else None
    if not isinstance(group, Joint):
        return None
    way = way_of_tree(replace(tree, root=Joint(group, entry)), until=group)
    return WayToChoices(way, tree, entry) if way else None
