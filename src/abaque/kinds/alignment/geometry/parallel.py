"""Parallel scales: their order, spacing, direction and length, searched for the best worst-case reading."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, permutations

import numpy as np

from abaque.anamorphosis.moves.way import Column, Junction, Member
from abaque.anamorphosis.scales.warp import Warp, monotonic_ranges
from abaque.formula.expression import Array
from abaque.formula.sampling import Range
from abaque.kinds.alignment.geometry.evolution import evolve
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
_LEFT_BONUS = 1e-3  # only decides between two mirror images


@dataclass(frozen=True)
class ParallelArrangement:
    """A column laid out as parallel stems in the unit square, with its score."""

    stems: tuple[Stem, ...]  # in the order of the column's members
    score: float
    in_order: bool  # the stems stand in the requested order


def arrange_parallel(
    column: Column,
    junction: Junction | None,
    room: Room,
    order: Sequence[str],
    for_answer: bool = False,
    ends: tuple[Member | None, Member | None] = (None, None),
    briefly: bool = False,
) -> ParallelArrangement:
    """Return the best-reading parallel stems found, in the unit square, for a column and its small grid, with a score.

    The names in `order` should stand from left to right. With `for_answer` only the result's precision counts; without
    it, each scale should read well by itself. `ends` are the members, if any, that must stand leftmost and rightmost.
    `briefly` ends the search once it can tell a good column from a poor one.
    """
    model = _ParallelModel(column, junction, room, order, for_answer)
    leftmost, rightmost = ends
    numbered = list(enumerate(column.members))
    model.ordered += [
        (index, other_index)
        for (index, member), (other_index, other) in permutations(numbered, 2)
        if member is leftmost or other is rightmost
    ]
    gene_count, random = len(model.is_length), np.random.default_rng(0)
    shape = (_STARTS if gene_count > 3 else _STARTS_FOR_ONE_MOVE, gene_count)
    lengths = random.uniform(*_START_LENGTHS, shape) * np.where(random.random(shape) < _OUTSIDE_CHANCE, -1, 1)
    start = np.where(model.is_length, lengths, random.random(shape))
    with np.errstate(all="ignore"):
        start_scores = np.nan_to_num(model.score(start), nan=-np.inf).round(7)
    fittest = np.argsort(-start_scores, kind="stable")[: _POPULATION + _POPULATION_PER_GENE * gene_count]
    generations = gene_count * (_BRIEF_GENERATIONS_PER_GENE if briefly else _GENERATIONS_PER_GENE)
    best, score = evolve(model.score, start[fittest], generations)
    x, modulus, offset = (values[:, 0] for values in model.place(best[None]))
    heights = modulus[:, None] * model.spans + offset[:, None]
    rising = sum(
        np.sign(factor * np.diff(member.warp(np.array(member.bounds)))[0])
        for factor, member in zip(modulus, column.members, strict=True)
        if not member.pivot
    )
    if junction:  # a grid's axis runs upwards
        joined = junction.member
        rising = modulus[column.members.index(joined)] * np.diff(joined.axis.ends)[0]
    bottom, top = (heights.min(), heights.max()) if rising >= 0 else (heights.max(), heights.min())
    stems = tuple(
        member_stem(member, across, factor_of_member / (top - bottom), (lift - bottom) / (top - bottom))
        for member, across, factor_of_member, lift in zip(column.members, x, modulus, offset, strict=True)
    )
    return ParallelArrangement(stems, score, all(x[a] < x[b] for a, b in model.ordered))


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
        self.moves = [([members.index(m) for m in move.members], np.array(move.rows).round(9)) for move in column.moves]
        self.spans = np.array([member.span for member in members])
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
            a, b = indices[:2]
            anchored = a in placed
            for index in [b] if anchored else [a, b]:
                x[index] = next(free)
            if not anchored:
                modulus[a] = 1 / np.ptp(self.spans[a])
            placed.update(indices)
            # A positive length puts the third member between the first two.
            modulus[b] = next(free) / np.ptp(self.spans[b]) * np.sign(modulus[a] * rows[2, 0] * rows[2, 1])
            for index, (s, t, _) in zip(indices[2:], rows[2:], strict=True):
                modulus[index] = 1 / (s / modulus[a] + t / modulus[b])
                x[index] = x[a] + (x[b] - x[a]) * modulus[index] * t / modulus[b]
            # Any shear keeps the ruler straight: take the one that best centres the members.
            middles = modulus[indices] * (self.spans[indices].mean(axis=1) - rows[:, 2])[:, None]
            origin = x[a] if anchored else x[indices].mean(axis=0)
            lift = offset[a] if anchored else -middles.mean(axis=0)
            arms = x[indices] - origin
            shear = -np.sum(arms * (middles + lift), axis=0) / np.sum(arms**2, axis=0)
            offset[indices] = lift + shear * arms - modulus[indices] * rows[:, 2:]
        return (x - x.min(axis=0)) / np.ptp(x, axis=0), modulus, offset

    def score(self, genes: Array) -> Array:
        """Return a score for each trial layout of parallel stems, which is a row of `genes`; higher is better.

        It rises with long scales, with wide gaps between the stems of a move, and with room for the numbers.
        """
        room = self.room
        x, modulus, offset = self.place(genes)
        ends = modulus[:, None] * self.spans[:, :, None] + offset[:, None]
        lengths = (room.height * np.abs(ends[:, 1] - ends[:, 0]) / np.ptp(ends, axis=(0, 1)))[self.graduated]

        rank = np.argsort(x, axis=0)
        across = np.take_along_axis(x, rank, axis=0)
        outwards, inwards = self.beside[rank, 0], self.beside[rank, 1]
        left, right = np.where(across < 0.5, outwards, inwards), np.where(across < 0.5, inwards, outwards)
        width = np.maximum(room.width - left[0] - right[-1], 1)
        gaps = np.diff(across, axis=0) * width
        crowding = np.maximum(0, 1 - gaps / (right[:-1] + left[1:])).sum(axis=0)
        narrowest = [np.diff(np.sort(x[indices], axis=0), axis=0).min(axis=0) for indices, _ in self.moves]
        bases = np.array(narrowest) * width
        score = _SHORTEST_WEIGHT * np.log(lengths.min(axis=0)) + _MEAN_WEIGHT * np.log(lengths).mean(axis=0)
        if self.for_answer:
            # The reader's error in closed form: a slip on any scale adds to the sum, and a pivot is used twice.
            slips = np.where(self.graduated, 1, 2)[:, None] * (np.ptp(ends, axis=(0, 1)) / modulus) ** 2
            score = _LENGTH_WEIGHT_FOR_ANSWER * (score + np.log(lengths[-1])) - np.log(slips.sum(axis=0)) / 2
        base_score = _NARROWEST_BASE_WEIGHT * np.log(bases.min(axis=0)) + _MEAN_BASE_WEIGHT * np.log(bases).mean(axis=0)
        score += base_score + _GAP_WEIGHT * np.log(gaps.min(axis=0))
        enough = _ENOUGH_IN_STAGE * room.height if self.for_answer else room.good_length
        score += _SHORTFALL_WEIGHT * np.log(np.minimum(1, lengths.min(axis=0) / enough)) - _CROWDING_COST * crowding
        for indices, _ in self.moves:
            is_passed = (x > x[indices].min(axis=0)) & (x < x[indices].max(axis=0))
            is_passed[indices] = False
            score -= self.passing_costs @ is_passed
        for first, second in self.ordered:
            score -= (x[first] >= x[second]) * (_DISORDER_COST + _DISORDER_COST * (x[first] - x[second]))
        return np.asarray(score + np.where(x[0] < 0.5, _LEFT_BONUS, 0))
