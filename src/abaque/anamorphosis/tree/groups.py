"""Whether a result depends on some entries only through one number, told by trying values.

If it does, and always rises with that number, then cases of those entries rank alike whatever the other entries are.
The test needs no derivative, so it serves steps, choices, tables and implicit equations too.
"""

from collections.abc import Collection

import numpy as np

from abaque.anamorphosis.tree.entries import EnteredFunction, Entry

# Cases of the group, and of the others. Among 600, some pairs rank within 1e-5 of each other, so a tangle that would
# show on paper is found. The first try is small, as most candidates fail it.
_TRIES = ((40, 3), (600, 8))
_ROUNDING = 1e-9  # of a result, by which two of them may rank wrongly; a search for roots is more exact than that
_LEAST_DEFINED = 0.05  # of the trials must have a value, or nothing can be told
_SEED = 1884


class GroupTest:
    """Tells which sets of a function's entries are groups, and remembers its answers."""

    def __init__(self, function: EnteredFunction) -> None:
        self.function = function
        self._answers: dict[frozenset[Entry], bool] = {}
        random = np.random.default_rng(_SEED)
        rows, columns = _TRIES[-1]
        self._as_member = {entry: entry.value(random.random((rows, 1))) for entry in function.entries}
        # Each other entry is tried once in every part of its range, and so at each of its choices.
        shares = {entry: (random.permutation(columns) + random.random()) / columns for entry in function.entries}
        self._as_other = {entry: entry.value(shares[entry]) for entry in function.entries}

    def is_group(self, entries: Collection[Entry]) -> bool:
        """Return whether the result depends on these entries only through one number, with which it never falls."""
        members = frozenset(entries)
        if members not in self._answers:
            is_trivial = len(members) in (1, len(self.function.entries))
            self._answers[members] = is_trivial or all(self._ranks_alike(members, *size) for size in _TRIES)
        return self._answers[members]

    def _ranks_alike(self, members: frozenset[Entry], rows: int, columns: int) -> bool:
        """Return whether `rows` cases of the members give results in one order, for `columns` cases of the others."""
        settings = {
            entry: self._as_member[entry][:rows] if entry in members else self._as_other[entry][:columns]
            for entry in self.function.entries
        }
        results = self.function(settings)
        is_defined = np.isfinite(results)
        if is_defined.mean() < _LEAST_DEFINED:
            return rows < _TRIES[-1][0]  # the larger try may yet tell
        fullest = results[:, is_defined.sum(axis=0).argmax()]
        for column in results.T:
            both = np.isfinite(fullest) & np.isfinite(column)
            first, second = fullest[both], column[both]
            order = np.lexsort((second, first))
            first, second = first[order], second[order]
            falls = np.diff(second) < -_ROUNDING * np.abs(second[1:])
            rises = np.diff(first) > _ROUNDING * np.abs(first[1:])
            if (falls & rises).any():
                return False
        return True
