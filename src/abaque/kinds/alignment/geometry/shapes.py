"""The nomogram for a relation: which shapes it allows, and which of them reads best in a given room."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from abaque.anamorphosis.moves.way import Way
from abaque.anamorphosis.sampler import Sampler
from abaque.anamorphosis.scales.side_scales import SideScale, side_scales
from abaque.anamorphosis.scales.warp import is_monotonic_inside, monotonic_ranges
from abaque.anamorphosis.separating.algebraic import separate
from abaque.errors import ChartError, join_names
from abaque.formula.expression import Array, names_in_order
from abaque.formula.numerals import roundest_between
from abaque.formula.sampling import Range, is_wide, sample_range
from abaque.kinds.alignment.geometry.columns import arrange_columns
from abaque.kinds.alignment.geometry.determinant import (
    Row,
    Rows,
    conic_rows,
    even_product_rows,
    linear_rows,
    product_rows,
    quotient_rows,
    reciprocal_rows,
)
from abaque.kinds.alignment.geometry.fitted import best_fit
from abaque.kinds.alignment.geometry.nomogram import Branch, Locate, Nomogram, Room, Stem
from abaque.kinds.alignment.geometry.parallel import ParallelSearch
from abaque.kinds.alignment.geometry.projective import Projector
from abaque.spec.chart_spec import ChartSpec

_MOST_BRANCHES = 4  # of one scale; with more, its numbers would lie on each other
_TRUE_ENOUGH = 8e-5  # of a fit, in the unit square: 0.02 mm on A4
_OVERSHOOT = 0.02  # of a fitted scale's length
_LEAP = 0.2  # of the unit square, between neighbouring points of a scale
_FEWEST_CASES, _MOST_CASES = 150, 5000  # to fit to; more mean several roots each, which no scale can show
_PLAIN_BONUS = 0.05  # parallel scales are easier to use, so another view must read 5 % better
_UNTIDY_COST = 0.5  # and a free view, in which nothing lines up, 65 % better
# What the scales are worth to a reader, as a share of the height; full parallel ones reach about 0.25.
_GOOD_WORTH, _LEAST_WORTH = 0.06, 0.004
# Below these the slow search among all views is worth its time.
_POOR_WORTH, _POOR_WORTH_OF_PLAIN = _GOOD_WORTH / 2, _GOOD_WORTH / 8
_SCORING_CASES = 150  # by which views are scored; few, as thousands of views are tried
_FITTING_CASES = 1200  # drawn for a fit, many for each of its coefficients
_POLE_SAMPLES = 2001  # along a scale, far more than it was scored by
_STRAIGHTNESS_SAMPLES, _FEW_SAMPLES = 65, 9  # along a scale: to find its direction, and to tell its form


@dataclass(frozen=True)
class _RulerScales:
    """Scales for one ruler line, before they are suited to a page."""

    rows: Rows
    ranges: Mapping[str, Range]
    method: str
    exact: bool = True
    error: float = 0  # of a fit
    as_it_is: bool = False  # its scales are even, which no perspective would leave them


@dataclass(frozen=True)
class _View:
    """A set of scales under one projective map, with its score."""

    map: Array
    score: float
    projector: Projector
    option: _RulerScales


@dataclass(frozen=True)
class UnarrangedNomogram:
    """A nomogram whose mathematics is known, as ways of many moves or scales for one ruler line, but not its room."""

    spec: ChartSpec
    names: Sequence[str]
    sides: tuple[SideScale, ...]
    ways: Sequence[Way]
    options: Sequence[_RulerScales]
    quick: bool = False  # for one stage of many: no fit, and no view but a tidy one
    in_columns: bool = False  # its one way is a tree's, which is read from left to right

    def arrange(self, room: Room) -> Nomogram:
        """Return the nomogram that reads best in this room, or raise a ChartError if none is usable."""
        order = self.spec.file.chart.order
        if not self.ways:
            return self._project(self.options, room, None)
        if self.in_columns:
            return arrange_columns(self.ways[0], self.spec.relation, self.sides, room)
        searches = [(way, ParallelSearch(way.columns[0], way.junction, room, order, self.quick)) for way in self.ways]
        way, search = max(searches, key=lambda pair: round(pair[1].early_score(), 3))
        best = search.finish()
        if not best.in_order:
            raise ChartError(
                f"chart.order: the scales cannot stand in the order {', '.join(order)}; change or remove it"
            )
        members = way.members
        moves = tuple(tuple(members.index(member) for member in move.members) for move in way.moves)
        plain = Nomogram(best.stems, moves, self.sides, way.method, "parallel", way.exact)
        if way.junction:
            return replace(plain, junction=way.junction.panel(self.spec.relation))
        if self.quick or len(moves) > 1:
            return plain
        if way.method == "logarithmic" and all(_is_power_law(member.warp, member.bounds) for member in members):
            return plain
        rows = {stem.variable: _to_homogeneous(stem.branches[0].locate) for stem in best.stems}
        return self._project([_RulerScales(rows, self.spec.relation.ranges, way.method, way.exact)], room, plain)

    @cached_property
    def _scoring_cases(self) -> dict[str, Array]:
        """Random cases that satisfy the formula, as arrays by name, on which trial layouts of the scales are scored."""
        return Sampler.of_scales(self.spec.relation, self.names).cases(_SCORING_CASES, seed=3)

    @cached_property
    def _fitted_scales(self) -> list[_RulerScales]:
        """A list with the best set of fitted curved scales, or an empty list if no fit can be graduated."""
        return _fitted_options(self.spec, self.names)

    @cached_property
    def _free_maps(self) -> list[Array]:
        """A list, empty at first, that caches the 3 × 3 matrix found by the slow search for the best layout of the
        scales.

        Portrait and landscape pages then share that search.
        """
        return []

    def _project(self, options: Sequence[_RulerScales], room: Room, plain: Nomogram | None) -> Nomogram:
        """Return the nomogram that reads best among projective transformations of the sets of scales in `options`.

        The `plain` parallel one is kept if it is about as good. Regular shapes are preferred; if none reads well, a
        close fit or an irregular shape is tried. Raises a ChartError if nothing is usable.
        """
        order = self.spec.file.chart.order

        def views(options: Sequence[_RulerScales]) -> Iterator[_View]:
            for option in options:
                projector = Projector(option.rows, option.ranges, self._scoring_cases, room, order)
                if option.as_it_is:
                    yield _View(np.eye(3), np.log(room.height), projector, option)
                else:
                    yield _View(*projector.best_tidy_map(skewed=plain is None and option.exact), projector, option)

        def reads_well(view: _View, worth: float) -> bool:
            return bool(view.score >= np.log(worth * room.height))

        best = first = max(views(options), key=lambda view: round(view.score, 3))
        to_beat = best.projector.score(np.eye(3)[None])[0] + _PLAIN_BONUS
        if plain and reads_well(best, _LEAST_WORTH) and best.score < to_beat:
            return plain
        if not self.quick and not plain and first.option.exact and not reads_well(best, _GOOD_WORTH):
            close = views([option for option in self._fitted_scales if option.error < 2 * _TRUE_ENOUGH])
            best = next((view for view in close if view.score > best.score + _UNTIDY_COST / 2), best)
        if not self.quick and not reads_well(best, _POOR_WORTH_OF_PLAIN if plain else _POOR_WORTH):
            if not self._free_maps:
                self._free_maps.append(first.projector.best_free_map())
            free_map = self._free_maps[0]
            free = _View(free_map, float(first.projector.score(free_map[None])[0]), first.projector, first.option)
            best = free if free.score > best.score + _UNTIDY_COST else best
        if np.isfinite(best.score) and not best.projector.keeps_order(best.map):
            raise ChartError("chart.order: the scales cannot stand in that order; change or remove it")
        if not plain and not reads_well(best, _LEAST_WORTH):
            raise no_nomogram_error(
                self.spec, self.names, "their scales would run too close to each other or to the ruler"
            )
        if plain and not best.score > to_beat:
            return plain
        option = best.option
        located = best.projector.locators(best.map)
        if any(_meets_pole(locate, option.ranges[name]) for name, locate in located.items()):
            if plain:
                return plain
            raise no_nomogram_error(self.spec, self.names, "a scale would run through a pole of the formula")
        stems = tuple(_stem_along(name, option.ranges[name], locate) for name, locate in located.items())
        if max(len(stem.branches) for stem in stems) > (1 if self.quick else _MOST_BRANCHES):
            raise no_nomogram_error(self.spec, self.names, "a scale would turn back too often")
        moves = (tuple(range(len(stems))),)
        return Nomogram(
            stems, moves, self.sides, option.method, _shape_name(stems, bool(plain) or option.as_it_is), option.exact
        )


def _meets_pole(locate: Locate, bounds: Range) -> bool:
    """Return whether the scale whose points `locate` gives leaves the unit square, or jumps, within the bounds."""
    points = locate(sample_range(*bounds, _POLE_SAMPLES))
    stays_inside = np.abs(points - 0.5).max() < 0.5 + _OVERSHOOT
    runs_smoothly = np.abs(np.diff(points, axis=0)).max() < _LEAP
    return not (stays_inside and runs_smoothly)


def no_nomogram_error(spec: ChartSpec, names: Sequence[str], cause: str) -> ChartError:
    """Return the error that says that no nomogram was found for this `cause`, with advice."""
    signed = [name for name in names if spec.relation.ranges[name][0] < 0 < spec.relation.ranges[name][1]]
    advice = f"keep the range of {signed[-1]} on one side of 0" if signed else "narrow the ranges"
    return ChartError(
        f"found no nomogram for {join_names(names)}: {cause}; {advice}, or draw it as a grid, which is exact"
    )


def find_nomogram(spec: ChartSpec, names: Sequence[str], ways: Sequence[Way]) -> UnarrangedNomogram | None:
    """Return a nomogram for these variables that is still to be laid out, or None if there is none.

    It uses the `ways` through the formula's sums, if there are any. Otherwise a formula of two inputs gets
    exact or fitted scales for a single move.
    """
    one_ruler = len(spec.relation.independent_names(names)) == 2
    if ways and not (one_ruler and ways[0].junction):
        return UnarrangedNomogram(spec, names, side_scales(spec), ways, ())
    if not one_ruler:
        return None
    options = list(_exact_options(spec, names)) or _fitted_options(spec, names)
    if not options and ways:
        return UnarrangedNomogram(spec, names, side_scales(spec), ways, ())
    return UnarrangedNomogram(spec, names, side_scales(spec), (), options) if options else None


def find_even_nomogram(spec: ChartSpec, names: Sequence[str]) -> UnarrangedNomogram | None:
    """Return a nomogram with evenly graduated scales, still to be laid out, or None if the formula has none.

    There is one for 1/a + 1/b = 1/c with ranges from zero, and for a product where the author asks for a linear scale.
    """
    options = [*_requested_n_shape(spec, names), *(option for option in _exact_options(spec, names) if option.as_it_is)]
    return UnarrangedNomogram(spec, names, side_scales(spec), (), options[:1]) if options else None


def _requested_n_shape(spec: ChartSpec, names: Sequence[str]) -> Iterator[_RulerScales]:
    """Yield the scales of an N-shaped nomogram, if the formula is a product of three and one is asked to be linear."""
    relation, order = spec.relation, spec.file.chart.order
    linear = [name for name in names if spec.variables[name].scale == "linear"]
    form = (
        separate(relation.equations_among(names)[0], relation, is_monotonic_inside)
        if linear and len(names) == 3
        else None
    )
    if form and form.method == "logarithmic" and len(form.warps) == 3:
        middle = order[1] if len(order) == 3 else max(names, key=lambda name: (name not in linear, names.index(name)))
        even, opposite = sorted((name for name in names if name != middle), key=lambda name: name not in linear)
        mirror = np.diag([-1 if opposite in order[:1] else 1, 1, 1])
        for rows in even_product_rows(form, relation, even, opposite, middle):
            yield _RulerScales(
                {n: _transform_row(row, mirror) for n, row in rows.items()},
                relation.ranges,
                "logarithmic",
                as_it_is=True,
            )


def _transform_row(row: Row, map: Array) -> Row:
    """Return a function that gives the homogeneous points of the function `row`, multiplied by the 3 × 3 matrix."""
    return lambda values: row(values) @ map


def find_stage_nomogram(spec: ChartSpec, names: Sequence[str], ways: Sequence[Way]) -> UnarrangedNomogram | None:
    """Return an exact nomogram for one stage, still to be laid out, or None if there is none.

    The last of the names is the stage's result, and the last move must give it.
    """
    forwards = [way for way in ways if not way.junction and way.members[-1].variable == names[-1]]
    one_ruler = len(spec.relation.independent_names(names)) == 2
    options = list(_exact_options(spec, names)) if one_ruler and not ways else []
    if not forwards and not options:
        return None
    return UnarrangedNomogram(spec, names, side_scales(spec), forwards[:1], options, quick=True)


def _exact_options(spec: ChartSpec, names: Sequence[str]) -> Iterator[_RulerScales]:
    """Yield each exact way to draw an equation in three variables as three scales that one ruler line joins.

    Each holds for every variable a function from its values to points, not yet fitted to a page.
    """
    if len(names) != 3:
        return
    relation = spec.relation
    equation = relation.equations_among(names)[0]
    form = separate(equation, relation, is_monotonic_inside)
    if form and len(form.warps) == 3:
        even = list(reciprocal_rows(form, relation))
        if even:
            yield _RulerScales(even[0], relation.ranges, "separable", as_it_is=True)
            return
        for rows in product_rows(form, relation):
            yield _RulerScales(rows, relation.ranges, "logarithmic")
    forms = (list(find(equation, relation, names)) for find in (linear_rows, quotient_rows, conic_rows))
    for rows in next(filter(None, forms), []):
        yield _RulerScales(rows, relation.ranges, "separable")


def _fitted_options(spec: ChartSpec, names: Sequence[str]) -> list[_RulerScales]:
    """Return a list with the best set of fitted curved scales for these variables, or an empty list if
    none is usable.
    """
    # In the formula's own order, so that the fit is the same however the variables were declared.
    names = [name for name in names_in_order(spec.relation.equations) if name in names]
    seen = Sampler.of_scales(spec.relation, names).cases(_FITTING_CASES, seed=1, to_ends=True)
    if not _FEWEST_CASES <= len(seen[names[0]]) <= _MOST_CASES:
        return []
    ranges = {name: _round_range_around(seen[name], spec.relation.ranges[name]) for name in names}
    best = best_fit(seen, ranges, _TRUE_ENOUGH)
    return [_RulerScales(best.rows, ranges, "fitted", False, best.error)] if best else []


def _round_range_around(values: Array, bounds: Range) -> Range:
    """Return round ends, within the bounds, just beyond the least and the greatest value.

    A fitted scale ends there, as further on it would be invention.
    """
    low, high = float(values.min()), float(values.max())
    if is_wide(low, high) and low > 0:
        factor = (high / low) ** _OVERSHOOT
        furthest = low / factor, high * factor
    else:
        furthest = low - _OVERSHOOT * (high - low), high + _OVERSHOOT * (high - low)
    return roundest_between(low, max(furthest[0], bounds[0])), roundest_between(high, min(furthest[1], bounds[1]))


def _is_power_law(warp: Row, bounds: Range) -> bool:
    """Return whether the function is a · ln(x) + b over the bounds, which must be positive.

    A scale graduated by it reads equally well everywhere, so no projective transformation can improve it.
    """
    return bounds[0] > 0 and bool(np.ptp(np.diff(warp(np.geomspace(*bounds, _FEW_SAMPLES)))) < 1e-6)


def _to_homogeneous(locate: Locate) -> Row:
    """Return the function that gives the same points with a third coordinate of 1."""
    return lambda values: np.concatenate([locate(values), np.ones((*np.shape(values), 1))], axis=-1)


def _stem_along(name: str, bounds: Range, locate: Locate) -> Stem:
    """Return the variable's stem, whose points `locate` gives.

    A straight one is cut into pieces where it doubles back.
    """
    points = locate(sample_range(*bounds, _STRAIGHTNESS_SAMPLES))
    _, sizes, axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    stretches = (
        monotonic_ranges(lambda values: locate(values) @ axes[0], bounds) if sizes[1] < 1e-6 * sizes[0] else [bounds]
    )
    return Stem(name, tuple(Branch(*stretch, locate) for stretch in stretches), lambda case: locate(case[name]))


def _shape_name(stems: Sequence[Stem], concurrent: bool) -> str:
    """Return the name of the nomogram's shape: "curved" if a stem bends, or "parallel" if all are upright.

    Otherwise it is "concurrent" if that flag says that the stems meet in one point, and else "N".
    """
    firsts = (stem.branches[0] for stem in stems)
    lines: list[Array] = [branch.locate(sample_range(branch.low, branch.high, _FEW_SAMPLES)) for branch in firsts]
    if any(np.linalg.svd(points - points.mean(axis=0))[1][1] > 1e-6 for points in lines):
        return "curved"
    if all(np.ptp(points[:, 0]) < 1e-6 for points in lines):
        return "parallel"
    return "concurrent" if concurrent else "N"
