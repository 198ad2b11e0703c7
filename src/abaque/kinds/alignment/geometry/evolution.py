"""A small differential evolution. scipy's would do, but costs more to import than this takes to run."""

from collections.abc import Callable

import numpy as np

from abaque.formula.expression import Array

_LEADING_PART = 8  # mutants move towards the best eighth; following only the best would settle too soon
_STRIDES = (0.3, 0.9)  # of the differences that a mutant takes on; short ones refine, and long ones explore
_CROSSOVER = 0.8  # the chance that a gene is the mutant's; it is high, as the genes act together


class Evolution:
    """A search for the row of parameters with the highest score, which can be taken further at any time.

    It is seeded, and scores are rounded, so that every machine finds the same.
    """

    def __init__(self, score: Callable[[Array], Array], starts: Array, keep: int | None = None) -> None:
        """Begin with the guesses in the rows of `starts`, or with only the best `keep` of them."""
        self._score, self._random, self._generation = score, np.random.default_rng(0), 0
        self._population, self._scores = starts, self._rounded_scores(starts)
        if keep:
            fittest = np.argsort(-self._scores, kind="stable")[:keep]
            self._population, self._scores = starts[fittest], self._scores[fittest]

    def best_after(self, generations: int, settled: float = 0) -> tuple[Array, float]:
        """Return the best row and its score, once the search has run for so many generations in all.

        It ends sooner once half of the rows score within `settled` of the best.
        """
        while self._generation < generations and not self._has_settled(settled):
            self._advance()
        best = int(np.argmax(self._scores))
        return self._population[best], float(self._scores[best])

    def _has_settled(self, within: float) -> bool:
        """Return whether half of the rows score less than `within` below the best."""
        close_count = int(np.count_nonzero(self._scores > self._scores.max() - within))
        return 2 * close_count >= len(self._scores)

    def _advance(self) -> None:
        """Try a mutant of each row, and keep the better of the two."""
        random, population, scores, count = self._random, self._population, self._scores, len(self._population)
        leaders = np.argsort(-scores, kind="stable")[random.integers(max(2, count // _LEADING_PART), size=count)]
        one, other = population[random.integers(count, size=(2, count))]
        stride = random.uniform(*_STRIDES, (count, 1))
        mutants = population + stride * (population[leaders] - population + one - other)
        trials = np.where(random.random(population.shape) < _CROSSOVER, mutants, population)
        trial_scores = self._rounded_scores(trials)
        better = trial_scores > scores
        self._population = np.where(better[:, None], trials, population)
        self._scores = np.where(better, trial_scores, scores)
        self._generation += 1

    def _rounded_scores(self, rows: Array) -> Array:
        """Return the score of each row; minus infinity where it has none."""
        with np.errstate(all="ignore"):
            return np.asarray(np.fmax(self._score(rows), -np.inf).round(7))
