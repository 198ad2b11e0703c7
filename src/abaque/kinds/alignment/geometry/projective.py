"""The projective map that suits a set of scales to the page. Any such map keeps a ruler straight."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations, pairwise, permutations

import numpy as np

from abaque.formula.expression import Array
from abaque.formula.sampling import Range, sample_range
from abaque.kinds.alignment.geometry.determinant import Rows
from abaque.kinds.alignment.geometry.evolution import Evolution
from abaque.kinds.alignment.geometry.nomogram import Locate, Room

_TAPERS = (0.8, 0.62, 0.48, 0.37, 0.28, 0.2, 0.14)  # the narrow end of a trapezoid, over the wide one
_TAPER_COST = 0.25  # upright scales are worth this much score

# A score is a sum of logarithms, so each weight is the power to which a share scales the chart's worth.
_SHORTNESS_WEIGHT = 3  # steep, as a stub of a scale cannot be graduated
_CROWDING_WEIGHT = 1.5  # crowded scales lose labels, but can still be read
_FILLING_WEIGHT = 0.7  # empty corners only look poor
_DISORDER_COST = 50  # more than all else can make up, so that the order is broken only where it must be
_POOR_CASES = 8  # a scale is judged by the worst eighth of the cases: near a crossing, all are bad
_NO_SWING = 1e-9  # keeps the logarithm finite
_NEIGHBOURS_SHARE = 0.3  # of their labels that reach towards us; most face away
_LEAST_FILLED = 0.05  # of the page; it keeps the logarithm finite
_UPRIGHT = 0.03  # the sine of a lean that nobody sees
_RANDOM_MAPS = 30000  # most send some scale through infinity
_POPULATION, _GENERATIONS = 60, 110  # of the search among those that do not
_AS_COMPLEX = np.array([1, 1j])
_OUTLINE_POINTS, _FINE_POINTS = 33, 257  # along a scale: to score many maps quickly, and to fit one to the square
_STEP = 1e-4  # of a value or its range, by which the ruler's swing is measured
_MOST_OUTSIDE = 1.05  # half-widths of a trapezoid; with a third scale further out, it would lean
_MIRROR_COST = 1e-3  # only decides between two mirror images
_FEWEST_MAPS = 5  # finite ones; fewer are too alike to breed from
_SKEWED_LENGTHS = (1, 0.75, 0.55)  # of the right scale, over the left one; a shorter one would read poorly
# In left scales: how low and high the right one may go, in so many steps.
_SKEWED_REACH, _SKEWED_LEVELS = (-0.6, 1.6), 7


class Projector:
    """The search among projective maps (3 × 3 matrices) of a set of scales, which scores many at once.

    A score is the logarithm of the length that a scale is worth to its reader.
    """

    def __init__(
        self, rows: Rows, ranges: Mapping[str, Range], cases: Mapping[str, Array], room: Room, order: Sequence[str]
    ) -> None:
        self.rows, self.ranges, self.room = rows, ranges, room
        names = list(rows)
        self.ordered = list(pairwise(names.index(name) for name in order if name in names))
        self.outline = np.array([row(sample_range(*ranges[name], _OUTLINE_POINTS)) for name, row in rows.items()])
        values = np.array([np.clip(cases[name], *ranges[name]) for name in names])
        low, high = np.array([ranges[name] for name in names]).T[:, :, None]
        magnitudes = np.where(low > 0, np.minimum(values, high - low), high - low)
        nudge = np.where(values < (low + high) / 2, _STEP, -_STEP) * magnitudes
        self.points = np.array([[row(v), row(v + d)] for row, v, d in zip(rows.values(), values, nudge, strict=True)])
        with np.errstate(all="ignore"):
            ratio = np.where(low > 0, np.abs(nudge) / values / np.log(high / low), np.inf)
        self.steps = np.array([np.abs(nudge) / (high - low), ratio])  # as shares of an even and of a logarithmic scale
        self.needs = np.array([max(room.lettering_widths(name)) for name in names])
        self.size = np.array([room.width - 2 * np.median(self.needs), room.height])

    def best_tidy_map(self, skewed: bool) -> tuple[Array, float]:
        """Return the best-scoring projective transformation (a 3 × 3 matrix) of the scales, and its score.

        It tries only those that put the ends of two scales at the corners of a rectangle or an upright trapezoid. With
        `skewed`, two upright scales may also differ in length and height.
        """
        maps, costs = [np.eye(3)], [_TAPER_COST]
        for source in self._maps_from_ends():
            for target, cost in _target_quadrilaterals(skewed):
                images = self.outline @ (target @ source).T
                with np.errstate(all="ignore"):
                    x = images[..., 0] / images[..., 2]
                leans = cost == _TAPER_COST and np.abs(x).max() > _MOST_OUTSIDE
                if (images[..., 2] * images[..., :1, 2] > 0).all() and not leans:
                    maps.append(target @ source)
                    costs.append(cost + _MIRROR_COST if x[0].mean() > x[1].mean() else cost)
        scores = (self.score(np.array(maps)) - costs).round(4)
        return maps[int(np.argmax(scores))], float(scores.max())

    def best_free_map(self) -> Array:
        """Return the projective transformation (a 3 × 3 matrix) under which the scales read best, by a slow search.

        Any shape is allowed, which suits scales that cross or double back. It is the identity if too few keep them
        finite.
        """
        _, sizes, axes = np.linalg.svd(self._directions.reshape(-1, 3), full_matrices=False)
        whiten = axes / (sizes[:, None] + 1e-300)
        start = np.random.default_rng(0).normal(size=(_RANDOM_MAPS, 3, 3))
        signs = np.sign(self.outline[:, ::2] @ (start[:, 2] @ whiten).T)
        start = start[(signs == signs[:, :1]).all(axis=(0, 1))][:_POPULATION]
        if len(start) < _FEWEST_MAPS:
            return np.eye(3)
        search = Evolution(
            lambda genes: self.score(genes.reshape(-1, 3, 3) @ whiten), np.resize(start, (_POPULATION, 9))
        )
        best, _ = search.best_after(_GENERATIONS)
        return self._straighten(best.reshape(3, 3) @ whiten)

    def _straighten(self, map: Array) -> Array:
        """Return the projective transformation (a 3 × 3 matrix) with a shear added that sets the steepest scale
        upright.
        """
        ends = self.outline[:, [0, -1]] @ map.T
        ends = ends[..., :2] / ends[..., 2:]
        run, rise = (ends[:, 1] - ends[:, 0]).T
        steepest = np.argmax(np.abs(rise) / np.hypot(run / np.ptp(ends[..., 0]) * np.ptp(ends[..., 1]), rise))
        return np.asarray(np.array([(1, -run[steepest] / rise[steepest], 0), (0, 1, 0), (0, 0, 1)]) @ map)

    def score(self, maps: Array) -> Array:
        """Return how well the scales read under each projective transformation (a 3 × 3 matrix); higher is better.

        Long, uncrowded scales that fill the page score most. It is −∞ if a scale would run through infinity.
        """
        with np.errstate(all="ignore"):
            images = np.einsum("mij,nsj->mnsi", maps, self.outline)
            finite = (images[..., 2] * images[..., :1, 2] > 0).all(axis=(1, 2))
            outline = images[..., :2] / images[..., 2:]
            stretch = (self.size / np.ptp(outline, axis=(1, 2)))[:, None, None]
            on_paper = (outline * stretch) @ _AS_COMPLEX
            score = self._swing_score(maps, stretch)
            score += _SHORTNESS_WEIGHT * np.log(self._length_share(on_paper))
            for share in self._lettering_shares(on_paper):
                score += _CROWDING_WEIGHT * np.log(share)
            score += _FILLING_WEIGHT * np.log(self._filled_share(on_paper))
            score -= _lean(on_paper)
            score -= _DISORDER_COST * self._count_out_of_order(on_paper.real)
        return np.where(finite & np.isfinite(score), score, -np.inf)

    def keeps_order(self, map: Array) -> bool:
        """Return whether the scales stand from left to right as the chart file asks, once transformed by this 3 × 3
        matrix.
        """
        images = self.outline @ map.T
        return not self._count_out_of_order((images[..., 0] / images[..., 2])[None])[0]

    def _swing_score(self, maps: Array, stretch: Array) -> Array:
        """Return for each 3 × 3 transformation the logarithm of how far a small change of a value moves the ruler.

        More means finer readings. It is halfway between the worst scale's figure and the mean of all. `stretch` holds
        the factors that take each transformed chart to mm.
        """
        images = np.einsum("mij,nkcj->kmnci", maps, self.points)
        here, next_to = (images[..., :2] / images[..., 2:] * stretch) @ _AS_COMPLEX
        worths = []
        for triple in combinations(range(len(self.rows)), 3):
            sides = np.roll(here[:, triple], 1, axis=1) - np.roll(here[:, triple], 2, axis=1)
            across = np.abs(((next_to - here)[:, triple].conj() * sides).imag)
            swing = across / np.linalg.norm(sides, axis=1, keepdims=True)
            ranked = np.sort(np.nan_to_num(swing[:, None] / self.steps[:, triple]), axis=-1)
            poor_case = ranked[..., ranked.shape[-1] // _POOR_CASES]
            worths.append(np.log(poor_case.max(axis=1) + _NO_SWING))  # read evenly or logarithmically, as is better
        every = np.concatenate(worths, axis=1)
        return np.asarray((every.min(axis=1) + every.mean(axis=1)) / 2)

    def _length_share(self, on_paper: Array) -> Array:
        """Return for each trial layout its shortest scale's length divided by a length that reads well, 1 at most.

        `on_paper` holds points along the scales, as complex mm, indexed (layout, scale, point).
        """
        shortest = np.abs(np.diff(on_paper)).sum(axis=2).min(axis=1)
        return np.asarray(np.minimum(1, shortest / self.room.good_length))

    def _lettering_shares(self, on_paper: Array) -> Iterator[Array]:
        """Yield for each ordered pair of scales the fraction of the room for the first's numbers that the second
        leaves.

        There is one fraction for each trial layout. `on_paper` holds complex mm, indexed (layout, scale, point).
        """
        for scale, other in permutations(range(len(self.rows)), 2):
            nearest = np.abs(on_paper[:, scale, ::2, None] - on_paper[:, other, None]).min(axis=2)
            needed = self.needs[scale] + _NEIGHBOURS_SHARE * self.needs[other]
            yield np.minimum(1, nearest / needed).mean(axis=1)

    def _filled_share(self, on_paper: Array) -> Array:
        """Return for each trial layout the fraction of the page left once the empty triangles in its corners are cut
        off.

        `on_paper` holds points along the scales, as complex mm, indexed (layout, scale, point).
        """
        unit = np.stack([on_paper.real, on_paper.imag], axis=-1).reshape(len(on_paper), -1, 2) / self.size
        unit -= (unit.max(axis=1, keepdims=True) + unit.min(axis=1, keepdims=True)) / 2
        empty_legs = 1 - (unit @ np.array([(1, 1, -1, -1), (1, -1, 1, -1)])).max(axis=1)
        return np.asarray(np.maximum(_LEAST_FILLED, 1 - (empty_legs**2).sum(axis=1) / 2))

    def _count_out_of_order(self, x: Array) -> Array:
        """Return for each trial layout how many pairs of scales break the left-to-right order that the chart file asks
        for.

        Only neighbours in that order are compared, by their mean x. `x` is indexed (layout, scale, point along the
        scale).
        """
        middles = x.mean(axis=2)
        return sum((middles[:, left] >= middles[:, right] for left, right in self.ordered), np.zeros(len(x)))

    def locators(self, map: Array) -> dict[str, Locate]:
        """Return for each variable the function from its values to points, after this 3 × 3 projective transformation.

        The points are stretched to fill the unit square, and flipped if need be so that most scales rise.
        """

        def image(name: str, values: Array) -> Array:
            points = self.rows[name](values) @ map.T
            return points[..., :2] / points[..., 2:]

        outline = np.array([image(name, sample_range(*self.ranges[name], _FINE_POINTS)) for name in self.rows])
        corner, size = outline.min(axis=(0, 1)), np.ptp(outline, axis=(0, 1))
        if np.sign(outline[:, -1, 1] - outline[:, 0, 1]).sum() < 0:
            corner[1], size[1] = corner[1] + size[1], -size[1]

        def locate(name: str) -> Locate:
            return lambda values: (image(name, values) - corner) / size

        return {name: locate(name) for name in self.rows}

    def _maps_from_ends(self) -> Iterator[Array]:
        """Yield for any two scales the 3 × 3 matrices that take their four ends to four standard homogeneous points.

        Those are (1, 0, 0), (0, 1, 0), (0, 0, 1) and (1, 1, 1).
        """
        # On a scale that turns back, the ends on paper are the two points farthest apart.
        ends = []
        for points in self._directions:
            cosines = (points @ points.T).round(12)
            farthest = np.unravel_index(np.argmin(cosines), cosines.shape)
            ends.append(points[list(farthest)])
        for left, right in permutations(ends, 2):
            for corners in (np.vstack([left, right]), np.vstack([left, right[::-1]])):
                if min(abs(np.linalg.det(np.delete(corners, k, 0))) for k in range(4)) > 1e-9:
                    yield np.asarray(np.linalg.inv(_map_from_basis(corners)), float)

    @property
    def _directions(self) -> Array:
        """The homogeneous points along each scale as unit vectors (scale, point, 3)."""
        outline = np.nan_to_num(self.outline, posinf=0, neginf=0)
        return np.asarray(outline / np.maximum(np.linalg.norm(outline, axis=-1, keepdims=True), 1e-300))


def _lean(on_paper: Array) -> Array:
    """Return for each trial layout the sine of the angle by which its steepest scale is off upright.

    A small allowance that nobody would see is subtracted. `on_paper` holds complex mm, indexed (layout, scale, point).
    """
    chords = np.ptp(on_paper.real, axis=-1) + 1j * np.ptp(on_paper.imag, axis=-1)
    return np.asarray(np.maximum(0, np.abs(chords.real / np.abs(chords)).min(axis=1) - _UPRIGHT))


@cache
def _target_quadrilaterals(skewed: bool) -> list[tuple[Array, float]]:
    """Return (3 × 3 matrix, penalty) for each shape on whose corners the ends of the two outer scales may be put.

    The matrix takes four standard homogeneous points to the corners. A rectangle has no penalty, and a trapezoid has.
    `skewed` adds shapes whose upright sides differ in length and height.
    """

    def quadrilateral(bottom: float = 1, top: float = 1, start: float = 0, length: float = 1) -> Array:
        return _map_from_basis(np.array([(-bottom, 0, 1), (-top, 1, 1), (bottom, start, 1), (top, start + length, 1)]))

    targets = [(quadrilateral(), 0.0)]
    targets += [(quadrilateral(**{end: taper}), _TAPER_COST) for taper in _TAPERS for end in ("bottom", "top")]
    if not skewed:
        return targets
    lowest, highest = _SKEWED_REACH
    for length in _SKEWED_LENGTHS:
        for start in np.linspace(lowest, highest - length, _SKEWED_LEVELS):
            targets.append((quadrilateral(start=start, length=length), _TAPER_COST / 2))
    return targets


def _map_from_basis(corners: Array) -> Array:
    """Return the 3 × 3 matrix that takes (1, 0, 0), (0, 1, 0), (0, 0, 1) and (1, 1, 1) to these homogeneous points."""
    return np.asarray(corners[:3].T * np.linalg.solve(corners[:3].T, corners[3]))
