"""Several sums side by side, each with its own parallel stems, and a ladder of lines from each to the next."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.anamorphosis.separating.chain import Chain, Member
from abaque.anamorphosis.separating.junction import junction_panel
from abaque.anamorphosis.separating.sums import Sums
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.formula.relation import Relation
from abaque.kinds.alignment.geometry.nomogram import Nomogram, Room, Stem, StemLadder
from abaque.kinds.alignment.geometry.parallel import JUNCTION_SHARE, arrange_parallel
from abaque.layout.body import NO_FIT

_LADDER_WIDTH = 6.5  # times a pivot's width, which makes 20 mm on A4; narrower lines would be too steep to follow
_BASE = 3.5  # the same, for the air between two stems
_LEAST_ROOM = 0.85  # of the width that the stems should have; with less their numbers would meet
_EITHER_SIDE = 0.7  # of a stem's lettering is kept on both sides, as it is not known yet which side that will take


@dataclass(frozen=True)
class UnarrangedSums:
    """A nomogram of several sums whose mathematics is known, but not its room."""

    sums: Sums
    relation: Relation
    names: Sequence[str]  # of the variables that have stems
    sides: tuple[SideScale, ...]

    def arrange(self, room: Room) -> Nomogram:
        """Return the nomogram for this room, or raise a ChartError if it is too wide.

        The way runs from left to right, but that of a branch comes from the right to meet it.
        """
        sums, junction = self.sums, self.sums.chains[0].junction
        columns = self._arrange_columns(room)
        turned = self._upside_down(columns)
        stems: dict[Member, Stem] = {}
        for index, column in enumerate(columns):
            scale, shift = np.array([1, -1 if turned[index] else 1]), np.array([0, 1 if turned[index] else 0])
            stems |= {member: stem.transformed(scale, shift) for member, stem in column.items()}
        place = {member: index for index, member in enumerate(stems)}
        *before, last = (move for chain in sums.chains for move in chain.moves)
        moves = [*before, *(move for chain in sums.branch for move in chain.moves), last]
        return Nomogram(
            tuple(stems.values()),
            tuple(tuple(place[member] for member in move.members) for move in moves),
            self.sides,
            sums.chains[0].method,
            "parallel",
            junction=junction_panel(self.relation, junction, junction.member.axis) if junction else None,
            ladders=tuple(StemLadder(place[rungs.start], place[rungs.end], rungs) for rungs in sums.ladders),
        )

    def _arrange_columns(self, room: Room) -> list[dict[Member, Stem]]:
        """Return the stems of each sum from left to right, arranged in its own part of the unit square."""
        sums, junction = self.sums, self.sums.chains[0].junction
        chains = [replace(chain, junction=None) for chain in (*sums.chains, *reversed(sums.branch))]
        beside = {name: (_EITHER_SIDE * max(both), _EITHER_SIDE * max(both)) for name, both in room.beside.items()}
        room = replace(room, beside=beside, width=room.width * (1 - JUNCTION_SHARE if junction else 1))
        needs = np.array([_width_needed(chain, room) for chain in chains])
        ladder = _LADDER_WIDTH * room.pivot_width
        widths = needs / needs.sum() * (room.width - ladder * (len(chains) - 1))
        if widths.sum() < _LEAST_ROOM * needs.sum():
            raise ChartError(NO_FIT)
        lefts = np.cumsum([0, *(widths[:-1] + ladder)])
        arrivals = {rungs.end for rungs in sums.ladders} | ({junction.member} if junction else set())
        departures = {rungs.start for rungs in sums.ladders}
        columns = []
        for index, (chain, left, width) in enumerate(zip(chains, lefts, widths, strict=True)):
            first, *others = chain.members
            onwards = next((member for member in others if member in arrivals | departures), None)
            ends = first if first in arrivals else None, onwards
            stems = arrange_parallel(chain, replace(room, width=width), (), for_answer=True, ends=ends).stems
            if index >= len(sums.chains):  # a branch is arranged as its mirror image
                left, width = left + width, -width
            scale, shift = np.array([width / room.width, 1]), np.array([left / room.width, 0])
            columns.append({m: stem.transformed(scale, shift) for m, stem in zip(chain.members, stems, strict=True)})
        return columns

    def _upside_down(self, columns: Sequence[Mapping[Member, Stem]]) -> list[bool]:
        """Return for each column whether to turn it over, so that no ladder's lines cross.

        The axis of a junction then rises, or if there is none, the answer.
        """
        column_of = {member: index for index, column in enumerate(columns) for member in column}

        def falls(member: Member, values: Array) -> bool:
            branch = columns[column_of[member]][member].branches[0]
            return bool(np.diff(branch.locate(values[[0, -1]])[:, 1])[0] < 0)

        answer = self.sums.chains[-1].members[-1]
        turned = {column_of[answer]: False}
        for rungs in reversed(self.sums.ladders):  # each comes after those that lead to it
            cross = falls(rungs.start, rungs.start_values) != falls(rungs.end, rungs.end_values)
            turned[column_of[rungs.start]] = turned[column_of[rungs.end]] != cross
        junction = self.sums.chains[0].junction
        rising = junction.member if junction else answer
        turn_all = turned[column_of[rising]] != falls(rising, np.array(rising.bounds))
        return [turned[index] != turn_all for index in range(len(columns))]


def _width_needed(chain: Chain, room: Room) -> float:
    """Return the width that a sum's stems need for their lettering, with some air between them."""
    return sum(sum(room.lettering_widths(member.variable)) + _BASE * room.pivot_width for member in chain.members)
