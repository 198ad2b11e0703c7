"""The steps by which a chart is read. A sheet's directions are written from them, and the reader follows them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

PIVOT = "#"  # starts the name of a place that has no number: "#1" is the first pivot line
NET_POINT = f"{PIVOT}net"
ARROW = f"{PIVOT}arrow"  # on a slide rule or a disc
OTHER_SCALE = -1  # as a copy: not one of the variable's stems, but an axis or a ladder


@dataclass(frozen=True)
class Target:
    """A scale, a family of lines or a pivot, as the directions name it."""

    variable: str
    copy: int = 0  # where the variable has several scales, which one in the order of drawing
    shares: str = ""  # the variable whose axis or lines serve for this one too
    number: int = 0  # by which the sheet tells that scale from the others, in the order of use

    @property
    def is_numbered(self) -> bool:
        """Whether this names a variable, and not a pivot, an arrow or the point of a net, which have no numbers."""
        return not self.variable.startswith(PIVOT)

    @property
    def drawn_as(self) -> str:
        """The name by which this variable's ticks or lines are found in the drawing's ids.

        It is the name of another variable if this one is read on that one's axis or lines, and else its own.
        """
        return self.shares or self.variable


@dataclass(frozen=True, kw_only=True)
class Direction:
    """One step, from what is `known` to what is `found`."""

    known: Sequence[Target]
    found: Sequence[Target]
    box: int = 0  # from 1, on a chart in stages

    @property
    def moves(self) -> int:
        """How many moves this instruction to the reader counts for: 1, unless a subclass says otherwise."""
        return 1


@dataclass(frozen=True, kw_only=True)
class Join(Direction):
    """Lay a ruler through two known points, and read or mark where it crosses the others."""


@dataclass(frozen=True, kw_only=True)
class JoinToUpright(Direction):
    """Lay a ruler through two known points. From where it crosses the upright of the third, go level to a scale."""


@dataclass(frozen=True, kw_only=True)
class ReadByChoice(Direction):
    """From a pivot, go level to that one of the result's scales which holds for the second known, a choice."""

    choices: Sequence[float]  # the values for which the scales hold, in the order of drawing


@dataclass(frozen=True, kw_only=True)
class GoLevel(Direction):
    """From one known value, go level to the other scales."""

    on_both_sides: bool = False  # the known has a scale at each end of the ruler


@dataclass(frozen=True, kw_only=True)
class Cross(Direction):
    """On a grid or a net, follow two known lines to where they meet. What is neither axis is a family."""

    x: Target | None = None  # a net has no axes
    y: Target | None = None
    panel: int = 0  # among the frames of its box

    @property
    def families(self) -> list[Target]:
        """The variables, known or sought, that this move reads on a family of lines and not on an axis."""
        return [
            target for target in (*self.known, *self.found) if target not in (self.x, self.y) and target.is_numbered
        ]


@dataclass(frozen=True, kw_only=True)
class TurnAtCurve(Cross):
    """From one axis to the single curve of the variable that is found, and on to the other axis."""

    @property
    def families(self) -> list[Target]:
        """An empty list, as this move follows a single curve and no family."""
        return []


@dataclass(frozen=True, kw_only=True)
class CrossOnPanels(Cross):
    """There is a panel for each of some values of a third input. Between two of them, the answers are interpolated."""

    held: str
    held_values: Sequence[float]  # rising, as the panels are numbered


@dataclass(frozen=True, kw_only=True)
class FollowGuides(Direction):
    """From the first known, go level to the guides and follow them: to the second known, or across a whole ladder."""

    guides: str  # the start of their ids
    panel: int | None = None  # of a strip, among the frames


@dataclass(frozen=True, kw_only=True)
class ReadBeside(Direction):
    """Read a scale that stands beside that of a result."""

    on_ladder: bool = False  # the result is read on a family, and must be set again on a ladder

    @property
    def moves(self) -> int:
        """0, as the ruler stays where it is."""
        return 0


@dataclass(frozen=True, kw_only=True)
class AddPoints(Direction):
    """Read each input's points, add them, and read the results under the total."""

    rows: Mapping[str, Sequence[Mapping[str, float]]]  # for each input, the choices for which each of its rows holds
    whole: bool = False  # every row gives whole points, which the reader then takes exactly

    @property
    def moves(self) -> int:
        """One move for each input's row, and one for the total."""
        return len(self.known) + 1


@dataclass(frozen=True, kw_only=True)
class SetAgainst(Direction):
    """Move a part of a tool until the second known stands against the first."""

    parts: tuple[int, int]  # that bear the two knowns; 0 is the stock


@dataclass(frozen=True, kw_only=True)
class ReadAgainst(Direction):
    """Read the stock's scales against a known, or an arrow, on a part that has been set."""

    part: int


def count_moves(directions: Sequence[Direction]) -> int:
    """Return how many moves one reading takes: ruler positions, points on a grid, points rows or slide settings.

    Following several single curves on the grid of one stage counts as one move.
    """
    turns = {direction.box for direction in directions if isinstance(direction, TurnAtCurve)}
    return len(turns) + sum(direction.moves for direction in directions if not isinstance(direction, TurnAtCurve))


def count_carried(directions: Sequence[Direction]) -> int:
    """Return how many numbers a reader must read off in one place and use in another.

    On a points chart, each input's points count as one.
    """
    added_up = sum(len(direction.known) for direction in directions if isinstance(direction, AddPoints))
    return added_up + len(list(carried_targets(directions)))


def carried_targets(directions: Sequence[Direction]) -> Iterator[tuple[Direction, Target]]:
    """Yield (instruction, scale) wherever a reader must set a value that was earlier read on a different scale."""
    read_on: dict[str, set[tuple[int, Target]]] = {}
    for direction in directions:
        for target in direction.known:
            places = read_on.get(target.variable, set()) if target.is_numbered else set()
            on_ladder = isinstance(direction, ReadBeside) and direction.on_ladder
            if places and (on_ladder or (direction.box, target) not in places):
                yield direction, target
        for target in direction.found:
            read_on.setdefault(target.variable, set()).add((direction.box, target))
