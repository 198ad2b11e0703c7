"""A small differential evolution. scipy's would do, but costs more to import than this takes to run."""

from collections.abc import Callable

import numpy as np

from abaque.formula.expression import Array


def evolve(merit: Callable[[Array], Array], population: Array, generations: int) -> tuple[Array, float]:
    """The best individual and its merit. Seeded, and merits are rounded, so that every machine finds the same."""
    random = np.random.default_rng(0)

    def judged(individuals: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.nan_to_num(merit(individuals), nan=-np.inf, neginf=-np.inf).round(7)

    count, merits = len(population), judged(population)
    for _ in range(generations):
        leaders = np.argsort(-merits, kind="stable")[random.integers(max(2, count // 8), size=count)]
        one, other = population[random.integers(count, size=(2, count))]
        stride = random.uniform(0.3, 0.9, (count, 1))
        mutants = population + stride * (population[leaders] - population + one - other)
        trials = np.where(random.random(population.shape) < 0.8, mutants, population)
        trial_merits = judged(trials)
        better = trial_merits > merits
        population, merits = np.where(better[:, None], trials, population), np.where(better, trial_merits, merits)
    best = int(np.argmax(merits))
    return population[best], float(merits[best])
