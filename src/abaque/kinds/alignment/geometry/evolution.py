"""A small differential evolution. scipy's would do, but costs more to import than this takes to run."""

from collections.abc import Callable

import numpy as np

from abaque.formula.expression import Array

_LEADING_PART = 8  # mutants move towards the best eighth; following only the best would settle too soon
_STRIDES = (0.3, 0.9)  # of the differences that a mutant takes on; short ones refine, and long ones explore
_CROSSOVER = 0.8  # the chance that a gene is the mutant's; it is high, as the genes act together


def evolve(score: Callable[[Array], Array], population: Array, generations: int) -> tuple[Array, float]:
    """Return the row of parameters with the highest `score` that differential evolution finds, and that score.

    `population` has a row for each starting guess. The search is seeded, and scores are rounded, so that every machine
    finds the same.
    """
    random = np.random.default_rng(0)

    def rounded_scores(individuals: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.nan_to_num(score(individuals), nan=-np.inf, neginf=-np.inf).round(7)

    count, scores = len(population), rounded_scores(population)
    for _ in range(generations):
        leaders = np.argsort(-scores, kind="stable")[random.integers(max(2, count // _LEADING_PART), size=count)]
        one, other = population[random.integers(count, size=(2, count))]
        stride = random.uniform(*_STRIDES, (count, 1))
        mutants = population + stride * (population[leaders] - population + one - other)
        trials = np.where(random.random(population.shape) < _CROSSOVER, mutants, population)
        trial_scores = rounded_scores(trials)
        better = trial_scores > scores
        population, scores = np.where(better[:, None], trials, population), np.where(better, trial_scores, scores)
    best = int(np.argmax(scores))
    return population[best], float(scores[best])
