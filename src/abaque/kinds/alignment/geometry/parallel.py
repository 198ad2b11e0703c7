"""Parallel scales: their order, spacing, direction and length, searched for the best worst-case reading."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from abaque.anamorphosis.scales.warp import branches
from abaque.anamorphosis.separating.chain import Chain, Member
from abaque.formula.expression import Array
from abaque.kinds.alignment.geometry.evolution import evolve
from abaque.kinds.alignment.geometry.nomogram import Branch, Room, Stem

JUNCTION_SHARE = 0.42  # of the width, for a small grid joined to the first stem

_OWN_LENGTH = 0.12  # the weight that long scales, and a long last one, keep where the answer decides
_ENOUGH_IN_STAGE = 0.45  # of the height, for a stage's shortest scale


@dataclass(frozen=True)
class ParallelArrangement:
    chain: Chain
    stems: tuple[Stem, ...]  # in the order of the chain's members
    merit: float
    in_order: bool


def arrange(chain: Chain, room: Room, order: Sequence[str], for_answer: bool = False) -> ParallelArrangement:
    """`for_answer` suits a single sum that is read one way only; else each scale should read well by itself."""
    model = _ParallelModel(chain, room, order, for_answer)
    size, random = len(model.is_length), np.random.default_rng(0)
    shape = (4000 if size > 3 else 400, size)
    lengths = random.uniform(0.5, 1.2, shape) * np.where(random.random(shape) < 0.3, -1, 1)
    start = np.where(model.is_length, lengths, random.random(shape))
    with np.errstate(all="ignore"):
        fittest = np.argsort(-np.nan_to_num(model.merit(start), nan=-np.inf).round(7), kind="stable")[: 30 + 12 * size]
    best, merit = evolve(model.merit, start[fittest], 18 * size)
    x, modulus, offset = (values[:, 0] for values in model.place(best[None]))
    ends = modulus[:, None] * model.spans + offset[:, None]
    rising = sum(
        np.sign(m * np.diff(k.warp(np.array(k.bounds)))[0])
        for m, k in zip(modulus, chain.members, strict=True)
        if not k.pivot
    )
    if chain.junction:  # a grid's axis runs upwards
        joined = chain.junction.member
        rising = modulus[chain.members.index(joined)] * np.diff(joined.axis.ends)[0]
    bottom, top = (ends.min(), ends.max())[:: 1 if rising >= 0 else -1]
    stems = tuple(
        _stem(member, across, m / (top - bottom), (o - bottom) / (top - bottom))
        for member, across, m, o in zip(chain.members, x, modulus, offset, strict=True)
    )
    return ParallelArrangement(chain, stems, merit, all(x[a] < x[b] for a, b in model.ordered))


def _stem(member: Member, x: float, modulus: float, offset: float) -> Stem:
    def at(level: Array) -> Array:
        return np.stack([np.full(np.shape(level), x), modulus * level + offset], axis=-1)

    def locate(values: Array) -> Array:
        return at(member.warp(values))

    stretches = [member.bounds] if member.pivot else branches(member.warp, member.bounds)
    parts = tuple(Branch(*stretch, locate) for stretch in stretches)
    return Stem(member.variable, parts, lambda case: at(member.level(case)))


class _ParallelModel:
    """The places and lengths of two members fix a move. Every array has one column for each arrangement on trial."""

    def __init__(self, chain: Chain, room: Room, order: Sequence[str], for_answer: bool) -> None:
        members = chain.members
        self.room, self.for_answer = room, for_answer
        self.moves = [([members.index(m) for m in move.members], np.array(move.rows).round(9)) for move in chain.moves]
        self.spans = np.array([member.span for member in members])
        self.graduated = np.array([not member.pivot for member in members])
        self.beside = np.array([room.sides(member.variable) for member in members])
        self.is_length: list[bool] = []
        for number, (indices, _) in enumerate(self.moves):
            anchored = any(indices[0] in earlier for earlier, _ in self.moves[:number])
            self.is_length += [False] * (2 - anchored) + [True]
        names = [member.variable for member in members]
        self.ordered = list(pairwise(names.index(name) for name in order if name in names))
        if chain.junction:
            joined = members.index(chain.junction.member)
            self.beside[joined] = JUNCTION_SHARE * room.width, self.beside[joined].max()
            self.graduated[joined] = True
            self.ordered += [(joined, other) for other in range(len(members)) if other != joined]

    def place(self, genes: Array) -> tuple[Array, Array, Array]:
        """Each member's x, and the modulus and offset that turn its level into a height."""
        x, modulus, offset = np.full((3, len(self.spans), len(genes)), np.nan)
        free, placed = iter(genes.T), set[int]()
        for indices, rows in self.moves:
            a, b = indices[:2]
            anchored = a in placed
            for index in indices[anchored:2]:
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

    def merit(self, genes: Array) -> Array:
        """A logarithm: long scales, rulers with a wide base, and room for the lettering."""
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
        bases = (
            np.array([np.diff(np.sort(x[indices], axis=0), axis=0).min(axis=0) for indices, _ in self.moves]) * width
        )

        merit = 0.7 * np.log(lengths.min(axis=0)) + 0.3 * np.log(lengths).mean(axis=0)
        if self.for_answer:
            # The reader's error in closed form: a slip on any scale adds to the sum, and a pivot is used twice.
            slips = np.where(self.graduated, 1, 2)[:, None] * (np.ptp(ends, axis=(0, 1)) / modulus) ** 2
            merit = _OWN_LENGTH * (merit + np.log(lengths[-1])) - np.log(slips.sum(axis=0)) / 2
        merit += 0.15 * np.log(bases.min(axis=0)) + 0.1 * np.log(bases).mean(axis=0) + 0.08 * np.log(gaps.min(axis=0))
        enough = _ENOUGH_IN_STAGE * room.height if self.for_answer else room.enough
        merit += 1.5 * np.log(np.minimum(1, lengths.min(axis=0) / enough)) - 12 * crowding
        for first, second in self.ordered:
            merit -= (x[first] >= x[second]) * (50 + 50 * (x[first] - x[second]))
        return np.asarray(merit + 1e-3 * (x[0] < 0.5))  # of two mirror images, the one that starts on the left
