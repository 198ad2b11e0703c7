"""The simplest smooth function that a table's rounded entries allow, and the entries that do not follow it."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from abaque.formula.expression import Array
from abaque.formula.sampling import Indices, is_wide
from abaque.formula.table_gaps import Mask
from abaque.spec.lookup_tables import table_arrays
from abaque.spec.schema import Table
from abaque.tables.forms import Basis, Coefficients, Form, choice_basis, first_guess, refine, smooth_basis, trees
from abaque.tables.rounding import rounding_steps

_MOST_FITTED = 1200  # entries; a smooth function has far fewer coefficients
_SUM_SIZES = (2, 3, 4, 6, 9, 14)  # columns for each argument, tried in turn
_TREE_SIZES = ((2, 1), (3, 1), (3, 2), (4, 2), (4, 3), (6, 3), (8, 4))  # the same, and the degree in an inner node
_LINK_DEGREE = 4  # of the result as a polynomial in a sum
_REFINED = 2  # of the first guesses of one size
# In steps of rounding. Rounding alone leaves at most 0.5, and 0.29 in the root mean square; a fit adds a little.
_EXPLAINED_WORST, _EXPLAINED_TYPICAL = 0.85, 0.36
_MISPRINT_STEPS, _MISPRINT_TYPICALS = 2.5, 6  # a misprint is off by so many steps, and so many times the others' miss
_SUSPECT_TYPICALS = 2.2  # before it is left out it drags the fit along, and so looks much smaller
_MOST_MISPRINTS, _ENTRIES_PER_MISPRINT = 5, 25
_FEWEST_SPARE = 4  # entries beyond the coefficients, without which none can be told to be wrong
_MOST_OF_ENTRIES = 0.7  # coefficients for each entry; with more, a function smooths nothing and may swing
_FINEST_STEP = 1e-3  # of an entry's size; no chart shows less, so a finer table counts as rounded to that
_SEED = 1875


@dataclass(frozen=True)
class Entries:
    """Some entries of a table."""

    arguments: Sequence[Array]
    values: Array
    steps: Array  # to which they were rounded

    def select(self, rows: Indices | Mask) -> Entries:
        """Return only these of them."""
        return Entries([argument[rows] for argument in self.arguments], self.values[rows], self.steps[rows])


@dataclass(frozen=True)
class SmoothFunction:
    """A form with its coefficients. It gives a table's value, or with `of_logarithm` that value's logarithm."""

    form: Form
    bases: Sequence[Basis]
    of_logarithm: bool
    coefficients: Coefficients

    def __call__(self, *arguments: Array) -> Array:
        """Return its value for these values of the table's arguments."""
        columns = [basis(np.asarray(argument, float)) for basis, argument in zip(self.bases, arguments, strict=True)]
        values = self.form.value(columns, self.coefficients)
        return np.exp(values) if self.of_logarithm else values

    @property
    def freedom(self) -> int:
        """The number of its coefficients that matter. The origin and the length of an inner node do not."""
        return sum(map(len, self.coefficients.values())) - 2 * (len(self.coefficients) - 1)

    def fitted_to(self, entries: Entries, roughly: bool = False) -> SmoothFunction:
        """Return the function of the same form that comes nearest to the entries; `roughly`, a first guess at it."""
        columns = [basis(argument) for basis, argument in zip(self.bases, entries.arguments, strict=True)]
        targets = np.log(entries.values) if self.of_logarithm else entries.values
        weights = (entries.values if self.of_logarithm else 1) / entries.steps
        start = self.coefficients or first_guess(self.form, columns, targets, weights)
        return replace(self, coefficients=start if roughly else refine(self.form, columns, targets, weights, start))


@dataclass(frozen=True)
class TableFit:
    """A smooth function, and how it agrees with some entries of a table."""

    function: SmoothFunction
    entries: Entries

    @cached_property
    def misses(self) -> Array:
        """By how much the function passes each entry."""
        return np.nan_to_num(self.function(*self.entries.arguments) - self.entries.values, nan=np.inf)

    @cached_property
    def in_steps(self) -> Array:
        """The size of each miss, in steps of rounding."""
        return np.abs(self.misses) / self.entries.steps

    @property
    def shares(self) -> Array:
        """The size of each miss, as a share of its entry's."""
        return np.abs(self.misses) / _sizes(self.entries.values)

    @cached_property
    def misprints(self) -> Mask:
        """Which entries are few, and far off a function that the others follow."""
        count, none = len(self.misses), np.zeros(len(self.misses), bool)
        worst_first, arguments = np.argsort(-self.in_steps, kind="stable"), self.entries.arguments
        for number in range(min(_most_misprints(count), count - self.function.freedom - _FEWEST_SPARE), 0, -1):
            others = self.in_steps[worst_first[number:]]
            typical = np.sqrt(np.sum(others**2) / (len(others) - self.function.freedom))
            if self.in_steps[worst_first[number - 1]] >= max(_MISPRINT_STEPS, _MISPRINT_TYPICALS * typical):
                found = np.isin(np.arange(count), worst_first[:number])
                # At an edge the table may just bend more than the function can. Only a close fit rules that out.
                is_at_edge = any(np.isin(values[found], (values.min(), values.max())).any() for values in arguments)
                is_close = len(arguments) > 1 and others.max() <= _EXPLAINED_WORST
                return found if is_close or not is_at_edge else none
        return none

    @property
    def is_explained(self) -> bool:
        """Whether rounding explains every miss but those at misprints."""
        others = self.in_steps[~self.misprints]
        return bool(others.max() <= _EXPLAINED_WORST and np.sqrt(np.mean(others**2)) <= _EXPLAINED_TYPICAL)

    @property
    def smooths(self) -> bool:
        """Whether the function has clearly fewer coefficients than the table has entries."""
        return self.function.freedom <= _MOST_OF_ENTRIES * len(self.misses)

    @property
    def cost(self) -> float:
        """The miss to expect at a further entry, by generalised cross-validation, in steps of rounding."""
        spare = max(len(self.misses) - self.function.freedom, 1)
        return float(np.sqrt(np.sum(self.in_steps[~self.misprints] ** 2)) / spare)


@lru_cache(8)
def fit_table(table: Table, choices: Collection[int]) -> TableFit:
    """Return the simplest smooth function that rounding allows, or failing that the nearest, against all the entries.

    `choices` are the indices of the arguments whose values have no order.
    """
    axes, values = table_arrays(table)
    indices = np.nonzero(np.isfinite(values))
    arguments = [axis[index] for axis, index in zip(axes, indices, strict=True)]
    steps = np.maximum(rounding_steps(values[indices]), _FINEST_STEP * _sizes(values[indices]))
    entries = Entries(arguments, values[indices], steps)
    drawn = np.random.default_rng(_SEED).permutation(len(entries.values))[:_MOST_FITTED]
    sample, tried = entries.select(np.sort(drawn)), []
    with np.errstate(all="ignore"):
        for rivals in _candidates(axes, choices, sample):
            fits = [_fit_past_misprints(function, sample) for function in rivals]
            tried += fits
            if explained := [fit for fit in fits if fit.is_explained]:
                tried = explained
                break
        return TableFit(min(tried, key=lambda fit: fit.cost).function, entries)


def _sizes(values: Array) -> Array:
    """Return the size by which a miss at each entry is judged: the entry, or the spread of all if they reach 0."""
    return values if values.min() > 0 else np.full(len(values), np.ptp(values))


def _candidates(axes: Sequence[Array], choices: Collection[int], sample: Entries) -> Iterator[list[SmoothFunction]]:
    """Yield the best first guesses at the table for each size of each form: sums, functions of a sum, and trees."""
    arguments = tuple(range(len(axes)))
    total = Form(arguments, is_sum=True)
    sums = [(size, [total]) for size in _SUM_SIZES]
    links = [(size, [Form((total,), degree=_LINK_DEGREE)]) for size in _SUM_SIZES]
    joined = [
        (size, [tree for tree in trees(arguments, degree) if isinstance(tree, Form)]) for size, degree in _TREE_SIZES
    ]
    longest = max(map(len, axes))
    distinct = dict.fromkeys(
        (min(size, longest), tuple(forms)) for size, forms in sums + (links + joined) * (len(axes) > 1)
    )
    for size, forms in distinct:
        guesses = [
            SmoothFunction(form, bases, of_logarithm, {}).fitted_to(sample, roughly=True)
            for bases in _bases(axes, choices, size)
            for of_logarithm in ((False, True) if sample.values.min() > 0 else (False,))
            for form in forms
        ]
        # Sums cannot swing, and nor can what is straight in each part.
        is_safe = forms[0].is_sum or (size == 2 and forms[0].degree == 1)
        allowed = [guess for guess in guesses if is_safe or TableFit(guess, sample).smooths]
        yield sorted(allowed, key=lambda guess: float(np.sum(TableFit(guess, sample).in_steps ** 2)))[:_REFINED]


def _bases(axes: Sequence[Array], choices: Collection[int], size: int) -> Iterator[list[Basis]]:
    """Yield columns for all arguments: even ones, then by logarithms where a range is wide, and wherever they exist."""
    even = (False,) * len(axes)
    positive = tuple(index not in choices and axis[0] > 0 for index, axis in enumerate(axes))
    wide = tuple(allowed and is_wide(axis[0], axis[-1]) for allowed, axis in zip(positive, axes, strict=True))
    for logarithmic in dict.fromkeys([even, wide, positive]):
        yield [
            choice_basis(axis) if index in choices else smooth_basis(axis, size, logarithmic[index])
            for index, axis in enumerate(axes)
        ]


def _most_misprints(count: int) -> int:
    """Return how many of so many entries may be misprints. More show that the function is wrong."""
    return min(_MOST_MISPRINTS, 1 + count // _ENTRIES_PER_MISPRINT)


def _fit_past_misprints(guess: SmoothFunction, entries: Entries) -> TableFit:
    """Return the fit from this guess to all the entries, or to all but those that turn out to be misprints."""
    whole = fit = TableFit(guess.fitted_to(entries), entries)
    is_kept = np.ones(len(entries.values), bool)
    for _ in range(_most_misprints(len(is_kept))):
        kept = np.where(is_kept, fit.in_steps, 0)
        if kept.max() <= max(_EXPLAINED_WORST, _SUSPECT_TYPICALS * np.sqrt(np.mean(kept**2))):
            break
        is_kept[kept.argmax()] = False
        fit = TableFit(fit.function.fitted_to(entries.select(is_kept)), entries)
    if not fit.misprints.any():
        return whole
    return TableFit(fit.function.fitted_to(entries.select(~fit.misprints)), entries)
