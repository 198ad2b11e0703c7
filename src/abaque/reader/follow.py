"""Following a sheet's directions, step by step."""

from collections.abc import Mapping, Sequence

from abaque.reader import directions as steps
from abaque.reader.formula import ReferenceFormula
from abaque.reader.grid import follow_cross, follow_panels
from abaque.reader.guides import follow_guides
from abaque.reader.hand import Hand
from abaque.reader.ink import Ink
from abaque.reader.points import follow_points
from abaque.reader.ruler import follow_beside, follow_choice, follow_join, follow_join_to_upright, follow_level
from abaque.reader.tools import follow_reading, follow_setting


def follow_directions(
    directions: Sequence[steps.Direction], inks: Mapping[int, Ink], formulas: Mapping[int, ReferenceFormula], hand: Hand
) -> None:
    """Carry out a sheet's instructions with the simulated reader `hand`, which keeps what it reads.

    `inks` holds the ticks and lines drawn in each stage, and `formulas` each stage's formula.
    """
    box = None
    for step in directions:
        if step.box != box:  # only numbers pass from one box to another
            box = step.box
            hand.marks.clear()
        ink = inks[step.box]
        match step:
            case steps.Join():
                follow_join(step, ink, hand)
            case steps.JoinToUpright():
                follow_join_to_upright(step, ink, hand)
            case steps.ReadByChoice():
                follow_choice(step, ink, hand)
            case steps.GoLevel():
                follow_level(step, ink, hand)
            case steps.ReadBeside():
                follow_beside(step, ink, hand)
            case steps.CrossOnPanels():
                follow_panels(step, ink, hand, formulas[step.box].relation)
            case steps.Cross():
                follow_cross(step, ink, hand)
            case steps.FollowGuides():
                follow_guides(step, ink, hand)
            case steps.AddPoints():
                follow_points(step, ink, hand)
            case steps.SetAgainst():
                follow_setting(step, ink, hand)
            case steps.ReadAgainst():
                follow_reading(step, ink, hand)
