"""Parallel scales: their order, spacing, direction and length, searched for the best worst-case reading."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, permutations

import numpy as np

from abaque.anamorphosis.moves.way import Column, Junction, Member
from abaque.anamorphosis.scales.warp import Warp, monotonic_ranges
from abaque.formula.expression import Array
from abaque.formula.sampling import Range
from abaque.kinds.alignment.geometry.evolution import Evolution
from abaque.kinds.alignment.geometry.nomogram import Branch, Room, Stem

JUNCTION_SHARE = 0.42  # of the width, for a small grid joined to the first stem

_LENGTH_WEIGHT_FOR_ANSWER = 0.12  # the weight that long scales, and a long last one, keep where the answer decides
_ENOUGH_IN_STAGE = 0.45  # of the height, for a stage's shortest scale
_STARTS_FOR_ONE_MOVE, _STARTS = 400, 4000  # random arrangements; several moves have many more orders to try
_START_LENGTHS = (0.5, 1.2)  # of a scale over its move's first; good arrangements have lengths much alike
_OUTSIDE_CHANCE = 0.3  # that a start has a move's third member outside the other two, which mostly reads worse
_POPULATION, _POPULATION_PER_GENE, _GENERATIONS_PER_GENE = 30, 12, 18  # the search grows with the genes
_BRIEF_GENERATIONS_PER_GENE = 3  # enough to rank the orders of a sum's terms as the whole search does


# A score is a sum of logarithms, so each weight is the power to which a length scales the chart's worth.
_SHORTEST_WEIGHT, _MEAN_WEIGHT = 0.7, 0.3  # of the scales' lengths; the shortest limits a reading most
_NARROWEST_BASE_WEIGHT, _MEAN_BASE_WEIGHT = 0.15, 0.1  # a narrow base tilts the ruler, but matters less than length
_GAP_WEIGHT = 0.08  # just enough to spread the stems evenly where nothing else decides
_SHORTFALL_WEIGHT = 1.5  # steep, for a scale that is too short to graduate well
_CROWDING_COST = 12  # for each gap whose lettering wholly overlaps; no gain in length makes up for that
# For a ruler line that passes a numbered scale which it does not use. On the answer's, it would be read by mistake.
_PASSING_COST, _PASSING_ANSWER_COST = 0.04, 0.5
_DISORDER_COST = 50  # more than all else can make up; it grows with the distance, to lead the search to the order
_SETTLED = 0.004  # when the trials' scores lie so close, going on would lengthen the scales by a thousandth


@dataclass(frozen=True)
class ParallelArrangement:
    """A column laid out as parallel stems in the unit square."""

    stems: tuple[Stem, ...]  # in the order of the column's members
    in_order: bool  # the stems stand in the requested order


class ParallelSearch:
    """The search for the best-reading parallel stems, in the unit square, for a column and its small grid.

    The names in `order` should stand from left to right. With `for_answer` only the result's precision counts; without
    it, each scale should read well by itself. `ends` are the members, if any, that must stand leftmost and rightmost.
    """

    def __init__(
        self,
        column: Column,
        junction: Junction | None,
        room: Room,
        order: Sequence[str],
        for_answer: bool = False,
        ends: tuple[Member | None, Member | None] = (None, None),
    ) -> None:
        self._column, self._junction = column, junction
        self._model = model = _ParallelModel(column, junction, room, order, for_answer)
        leftmost, rightmost = ends
        model.ordered += [
            (index, other_index)
            for (index, member), (other_index, other) in permutations(enumerate(column.members), 2)
            if member is leftmost or other is rightmost
        ]
        self._gene_count, random = len(model.is_length), np.random.default_rng(0)
        shape = (_STARTS if self._gene_count > 3 else _STARTS_FOR_ONE_MOVE, self._gene_count)
        lengths = random.uniform(*_START_LENGTHS, shape) * np.where(random.random(shape) < _OUTSIDE_CHANCE, -1, 1)
        starts = np.where(model.is_length, lengths, random.random(shape))
        self._evolution = Evolution(model.score, starts, keep=_POPULATION + _POPULATION_PER_GENE * self._gene_count)

    def early_score(self) -> float:
        """Return the best score once the search has gone far enough to tell a good column from a poor one."""
        return self._evolution.best_after(_BRIEF_GENERATIONS_PER_GENE * self._gene_count)[1]

    def finish(self) -> ParallelArrangement:
        """Take the search to its end, and return the best stems that it has found."""
        members, model = self._column.members, self._model
        best, _ = self._evolution.best_after(_GENERATIONS_PER_GENE * self._gene_count, _SETTLED)
        x, modulus, offset = (values[:, 0] for values in model.place(best[None]))
        if not model.ordered and x[0] > 0.5:  # the mirror image reads as well, and starts at the left
            x = 1 - x
        heights = modulus[:, None] * model.spans + offset[:, None]
        rising = sum(
            np.sign(factor * np.diff(member.warp(np.array(member.bounds)))[0])
            for factor, member in zip(modulus, members, strict=True)
            if not member.pivot
        )
        if self._junction:  # a grid's axis runs upwards
            joined = self._junction.member
            rising = modulus[members.index(joined)] * np.diff(joined.axis.ends)[0]
        bottom, top = (heights.min(), heights.max()) if rising >= 0 else (heights.max(), heights.min())
        stems = tuple(
            member_stem(member, across, factor_of_member / (top - bottom), (lift - bottom) / (top - bottom))
            for member, across, factor_of_member, lift in zip(members, x, modulus, offset, strict=True)
        )
        return ParallelArrangement(stems, all(x[a] < x[b] for a, b in model.ordered))


def member_stem(member: Member, x: float, modulus: float, offset: float) -> Stem:
    """Return the upright stem at `x` for one variable or pivot of a sum.

    Each value stands at the height modulus · t + offset, where t is the term that it adds to the sum.
    """

    def at(level: Array) -> Array:
        return np.stack([np.full(np.shape(level), x), modulus * level + offset], axis=-1)

    def locate(values: Array) -> Array:
        return at(member.warp(values))

    stretches = [member.bounds] if member.pivot else monotonic_ranges(member.warp, member.bounds)
    parts = tuple(Branch(*stretch, locate) for stretch in stretches)
    return Stem(member.variable, parts, lambda case: at(member.level(case)))


def upright_stem(variable: str, bounds: Range, x: float, height: Warp) -> Stem:
    """Return the variable's upright stem at `x`, on which each value stands at this height in the unit square."""

    def locate(values: Array) -> Array:
        heights = height(values)
        return np.stack([np.full_like(heights, x), heights], axis=-1)

    return Stem(variable, (Branch(*bounds, locate),), lambda case: locate(case[variable]))


class _ParallelModel:
    """The arrangements of a column as genes: the places and lengths of two members fix a move.

    Genes have a row for each arrangement on trial; every other array has a column for each.
    """

    def __init__(
        self, column: Column, junction: Junction | None, room: Room, order: Sequence[str], for_answer: bool
    ) -> None:
        members = column.members
        self.room, self.for_answer = room, for_answer
        self.moves = [
            (np.array([members.index(member) for member in move.members]), np.array(move.rows).round(9))
            for move in column.moves
        ]
        self.spans = np.array([member.span for member in members])
        self.span_lengths, self.span_middles = np.ptp(self.spans, axis=1), self.spans.mean(axis=1)
        self.graduated = np.array([not member.pivot for member in members])
        self.beside = np.array([room.lettering_widths(member.variable) for member in members])
        is_answer = np.array([member.variable in room.results for member in members])
        self.passing_costs = np.where(is_answer, _PASSING_ANSWER_COST, self.graduated * _PASSING_COST)
        self.is_length: list[bool] = []
        for number, (indices, _) in enumerate(self.moves):
            anchored = any(indices[0] in earlier for earlier, _ in self.moves[:number])
            # The genes of a move: the x of each of its first two members that has none yet, and a length.
            self.is_length += [False, True] if anchored else [False, False, True]
        names = [member.variable for member in members]
        self.ordered = list(pairwise(names.index(name) for name in order if name in names))
        if junction:
            joined = members.index(junction.member)
            self.beside[joined] = JUNCTION_SHARE * room.width, self.beside[joined].max()
            self.graduated[joined] = True
            self.ordered += [(joined, other) for other in range(len(members)) if other != joined]

    def place(self, genes: Array) -> tuple[Array, Array, Array]:
        """Return x (0 to 1), modulus and offset for each upright stem in each trial layout, as arrays (stem, trial).

        `genes` has a row of positions and lengths for each trial. A value whose term in the sum is t stands at the
        height modulus · t + offset.
        """
        x, modulus, offset = np.full((3, len(self.spans), len(genes)), np.nan)
        free, placed = iter(genes.T), set[int]()
        for indices, rows in self.moves:
            a, b, *others = members = indices.tolist()
            anchored = a in placed
            for index in [b] if anchored else [a, b]:
                x[index] = next(free)
            if not anchored:
                modulus[a] = 1 / self.span_lengths[a]
            placed.update(members)
            # A positive length puts the third member between the first two.
            modulus[b] = next(free) / self.span_lengths[b] * np.sign(modulus[a] * rows[2, 0] * rows[2, 1])
            for index, (s, t, _) in zip(others, rows[2:].tolist(), strict=True):
                modulus[index] = 1 / (s / modulus[a] + t / modulus[b])
                x[index] = x[a] + (x[b] - x[a]) * modulus[index] * t / modulus[b]
            # Any shear keeps the ruler straight: take the one that best centres the members.
            places, moduli = x[indices], modulus[indices]
            middles = moduli * (self.span_middles[indices] - rows[:, 2])[:, None]
            origin = x[a] if anchored else _mean(places)
            lift = offset[a] if anchored else -_mean(middles)
            arms = places - origin
            shear = -(arms * (middles + lift)).sum(axis=0) / (arms**2).sum(axis=0)
            offset[indices] = lift + shear * arms - moduli * rows[:, 2:]
        from_left = x - x.min(axis=0)
        return from_left / from_left.max(axis=0), modulus, offset

    def score(self, genes: Array) -> Array:
        """Return a score for each trial layout of parallel stems, which is a row of `genes`; higher is better.

        It rises with long scales, with wide gaps between the stems of a move, and with room for the numbers.
        """
        room = self.room
        x, modulus, offset = self.place(genes)
        firsts, lasts = modulus * self.spans[:, :1] + offset, modulus * self.spans[:, 1:] + offset
        height = np.maximum(firsts, lasts).max(axis=0) - np.minimum(firsts, lasts).min(axis=0)
        lengths = (room.height * np.abs(lasts - firsts) / height)[self.graduated]
        shortest = lengths.min(axis=0)

        rank = x.argsort(axis=0)
        across = x[rank, np.arange(len(genes))]
        outwards, inwards, is_left = self.beside[:, 0][rank], self.beside[:, 1][rank], across < 0.5
        left, right = np.where(is_left, outwards, inwards), np.where(is_left, inwards, outwards)
        width = np.maximum(room.width - left[0] - right[-1], 1)
        gaps = (across[1:] - across[:-1]) * width
        crowding = np.maximum(0, 1 - gaps / (right[:-1] + left[1:])).sum(axis=0)
        places_by_move = [np.sort(x[indices], axis=0) for indices, _ in self.moves]
        bases = np.array([(places[1:] - places[:-1]).min(axis=0) for places in places_by_move]) * width
        score = _SHORTEST_WEIGHT * np.log(shortest) + _MEAN_WEIGHT * _mean(np.log(lengths))
        if self.for_answer:
            # The reader's error in closed form: a slip on any scale adds to the sum, and a pivot is used twice.
            slips = np.where(self.graduated, 1, 2)[:, None] * (height / modulus) ** 2
            score = _LENGTH_WEIGHT_FOR_ANSWER * (score + np.log(lengths[-1])) - np.log(slips.sum(axis=0)) / 2
        base_score = _NARROWEST_BASE_WEIGHT * np.log(bases.min(axis=0)) + _MEAN_BASE_WEIGHT * _mean(np.log(bases))
        score += base_score + _GAP_WEIGHT * np.log(gaps.min(axis=0))
        enough = _ENOUGH_IN_STAGE * room.height if self.for_answer else room.good_length
        score += _SHORTFALL_WEIGHT * np.log(np.minimum(1, shortest / enough)) - _CROWDING_COST * crowding
        for (indices, _), places in zip(self.moves, places_by_move, strict=True):
            is_passed = (x > places[0]) & (x < places[-1])
            is_passed[indices] = False
            score -= self.passing_costs @ is_passed
        for first, second in self.ordered:
            score -= (x[first] >= x[second]) * (_DISORDER_COST + _DISORDER_COST * (x[first] - x[second]))
        return np.asarray(score)


def _mean(rows: Array) -> Array:
    """Return the mean of each column. For arrays so small, numpy's own spends most of its time on checks."""
    return np.asarray(rows.sum(axis=0) / len(rows))
