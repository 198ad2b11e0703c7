"""The tree itself: joints that each take in one entry, or one short branch."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import TypeAlias

from abaque.anamorphosis.tree.entries import Entry
from abaque.anamorphosis.tree.groups import GroupTest

_LONGEST_BRANCH = 3  # entries; its two panels still fit under the main row


@dataclass(frozen=True, eq=False)
class Joint:
    """A function of two numbers: the one that the way has carried so far, and the one that is added here."""

    carried: Node
    added: Node  # an entry, or a branch

    @cached_property
    def entries(self) -> tuple[Entry, ...]:
        """All entries at or below it, in the order in which they are set."""
        return (*entries_of(self.carried), *entries_of(self.added))

    @property
    def way(self) -> list[Joint]:
        """The joints from the first entry up to this one, without those of branches."""
        return [*self.carried.way, self] if isinstance(self.carried, Joint) else [self]

    @property
    def branches(self) -> list[Joint]:
        """The last joint of each branch that joins the way."""
        return [joint.added for joint in self.way if isinstance(joint.added, Joint)]


Node: TypeAlias = Entry | Joint


def entries_of(node: Node) -> tuple[Entry, ...]:
    """Return the entries at or below a node of the tree, in the order in which they are set."""
    return node.entries if isinstance(node, Joint) else (node,)


def find_joints(
    test: GroupTest, entries: Sequence[Entry], kept_whole: Collection[frozenset[Entry]] = (), in_branch: bool = False
) -> Node | None:
    """Return the tree of these entries, which must be a group; or None if they do not come apart.

    Where the function leaves a choice, entries are set in the order given. Each set in `kept_whole` becomes one node.
    With `in_branch`, the tree may have no branch of its own.
    """
    if len(entries) == 1:
        return entries[0]
    for added in _ways_to_end(entries, 1 if in_branch else _LONGEST_BRANCH):
        rest = [entry for entry in entries if entry not in added]
        splits_none = all(whole >= set(entries) or whole <= set(rest) or whole.isdisjoint(rest) for whole in kept_whole)
        if splits_none and test.is_group(added) and test.is_group(rest):
            carried = find_joints(test, rest, kept_whole, in_branch)
            branch = carried and find_joints(test, added, kept_whole, in_branch=True)
            # Trees of one function differ only in the order within a sum or product, so no other end would do better.
            return Joint(carried, branch) if carried and branch else None
    return None


def _ways_to_end(entries: Sequence[Entry], longest: int) -> Iterator[Sequence[Entry]]:
    """Yield each set of up to `longest` entries that a last joint might add: the fewest and latest first."""
    for size in range(1, min(longest, len(entries) // 2) + 1):
        yield from (chosen[::-1] for chosen in combinations(entries[::-1], size))
