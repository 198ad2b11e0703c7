"""The tree of a chart's formula, with as few inputs set twice as can be found."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, islice

import numpy as np

from abaque.anamorphosis.inputs import inputs_first, inputs_of
from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.tree.entries import EnteredFunction, Entry, Settings, settings_of
from abaque.anamorphosis.tree.groups import GroupTest
from abaque.anamorphosis.tree.joints import Joint, Node, entries_of, find_joints
from abaque.anamorphosis.tree.repeats import with_second_entries
from abaque.formula.expression import Array, Equation, Expression, Name, evaluate, substitute, walk
from abaque.formula.relation import Relation
from abaque.formula.sampling import Cases
from abaque.spec.chart_spec import ChartSpec

_MOST_REPEATED = 3  # inputs; a reader who must set more of them twice is better served by boxes
_MOST_ENTRIES = 10  # their strips are then 20 mm wide on A4
_MOST_TRIALS = 120  # functions with second entries, for each number of those; one takes about 5 ms
_LARGEST_TEXT = 2000  # operations, once the equations are put into one another
_ROUNDING = 1e-9  # of the largest result
_HELD_AT = np.array(0.43)  # of its range, for an input that is held on trial; the very middle may be a special value


@dataclass(frozen=True, eq=False)
class FormulaTree:
    """A chart's result as a tree of functions of two."""

    function: EnteredFunction
    root: Joint
    result: str
    relation: Relation
    named: Mapping[frozenset[Entry], str]  # the other drawn results, by the entries that they follow from
    cases: Cases  # true ones that the chart must hold, its corners among them

    def name_at(self, node: Node) -> str | None:
        """Return the name of the drawn result that this node of the tree stands for, or None if it has none."""
        return self.result if node is self.root else self.named.get(frozenset(entries_of(node)))

    def named_value(self, name: str, settings: Settings) -> Array:
        """Return the values of a drawn result, from these values of the entries that it follows from."""
        if name == self.result:
            return self.function(settings)
        known = {entry.variable: values for entry, values in settings.items()}
        return self.relation.restricted_to([*known, name]).solve_one(known)[name]

    @property
    def has_repeats(self) -> bool:
        """Whether some input must be set twice."""
        return len({entry.variable for entry in self.root.entries}) < len(self.root.entries)

    @property
    def typical_settings(self) -> Settings:
        """One value for every entry: that of the true case whose result is the median."""
        middle = np.argsort(self.cases[self.result], kind="stable")[len(self.cases[self.result]) // 2]
        return settings_of(self.root.entries, {name: values[middle] for name, values in self.cases.items()})


def find_tree(spec: ChartSpec, usual: Cases) -> FormulaTree | None:
    """Return the tree of the chart's last result, or None if it has none that passes every other drawn result.

    `usual` are true cases. Entries follow the chart's `order`, or start with its `x`, as far as the formula allows.
    """
    relation, inputs = spec.relation, inputs_of(spec)
    wanted_first = [*spec.file.chart.order, spec.file.chart.x]
    inputs = list(dict.fromkeys([*(name for name in wanted_first if name and name in inputs), *inputs]))
    sources = {name: _inputs_needed(relation, inputs, name) for name in inputs_first(spec) if name not in inputs}
    finals = [name for name, needed in sources.items() if len(needed) == len(inputs)]
    if len(finals) != 1 or len(set(sources.values())) < len(sources) or not len(usual[finals[0]]):
        return None
    (result,) = finals
    entries = {name: _entry(spec, name) for name in inputs}
    text = _as_one_expression(relation, inputs, result)
    function = _function(relation, tuple(entries.values()), result, text)
    named = {frozenset(entries[name] for name in needed): name for name, needed in sources.items() if name != result}
    found = _simplest_tree(function, text, named)
    if not found:
        return None
    tree = FormulaTree(*found, result, relation, named, _with_corners(spec, function.entries, usual))
    return tree if all(_stands_for(tree, group, name) for group, name in named.items()) else None


def _stands_for(tree: FormulaTree, group: Collection[Entry], name: str) -> bool:
    """Return whether the variable `name` is the one number through which the result depends on this group.

    It need not be: in s = a + b and y = a·s·c, the number is a·s.
    """
    levels = tree.function({**tree.typical_settings, **settings_of(group, tree.cases)})
    is_defined = np.isfinite(levels)
    values = tree.cases[name][is_defined]
    steps = np.diff(levels[is_defined][np.argsort(values, kind="stable")])
    rounding = _ROUNDING * np.abs(levels[is_defined]).max(initial=0)
    return bool((steps >= -rounding).all() or (steps <= rounding).all())


def _entry(spec: ChartSpec, name: str) -> Entry:
    """Return the entry for an input, with those of its choices that lie in its range."""
    variable, (low, high) = spec.variables[name], spec.relation.ranges[name]
    choices = sorted({value for value in variable.choices.values() if low <= value <= high})
    return Entry(Axis.plain(name, (low, high)), tuple(choices))


def _inputs_needed(relation: Relation, inputs: Sequence[str], name: str) -> frozenset[str]:
    """Return the inputs without which the variable `name` cannot be found."""
    return frozenset(left_out for left_out in inputs if name not in relation.determined_names(set(inputs) - {left_out}))


def _as_one_expression(relation: Relation, inputs: Sequence[str], result: str) -> Expression | None:
    """Return the result as one expression in the inputs, or None if it needs a search for roots or grows too large."""
    formulas: dict[str, Expression] = {}
    for name, source in relation.restricted_to([*inputs, result]).steps(inputs):
        if isinstance(source, Equation):
            return None
        formulas[name] = substitute(source, formulas)
        if formulas[name].size > _LARGEST_TEXT:
            return None
    return formulas[result]


def _function(relation: Relation, entries: tuple[Entry, ...], result: str, text: Expression | None) -> EnteredFunction:
    """Return the result as a function of one entry for each input: by its `text` if it has one, else by solving."""
    needed = relation.restricted_to([*(entry.variable for entry in entries), result])

    def apply(settings: Settings) -> Array:
        known = {entry.variable: settings[entry] for entry in entries}
        return evaluate(text, known) if text else needed.solve_one(known)[result]

    return EnteredFunction(entries, apply)


def _simplest_tree(
    function: EnteredFunction, text: Expression | None, named: Collection[frozenset[Entry]]
) -> tuple[EnteredFunction, Joint] | None:
    """Return a function that agrees with this one and its tree: with the fewest entries, then the fewest branches."""
    for repeats in range(min(_MOST_REPEATED, _MOST_ENTRIES - len(function.entries)) + 1):
        found = []
        for trial in islice(_trial_functions(function, text, repeats, named), _MOST_TRIALS):
            root = find_joints(GroupTest(trial), trial.entries, named)
            if isinstance(root, Joint):
                found.append((trial, root))
                if not root.branches:
                    break
        if found:
            return min(found, key=lambda pair: sum(len(branch.entries) for branch in pair[1].branches))
    return None


def _trial_functions(
    function: EnteredFunction, text: Expression | None, repeats: int, named: Collection[frozenset[Entry]]
) -> Iterator[EnteredFunction]:
    """Yield functions that agree with this one, in which so many inputs have a second entry.

    Only those inputs are tried that leave a function with a tree when they are held.
    """
    if not repeats:
        yield function
        return
    # What the formula itself uses most often is what a reader expects to set twice.
    uses = Counter(node.name for node in walk(text) if isinstance(node, Name)) if text else Counter[str]()
    for repeated in combinations(sorted(function.entries, key=lambda entry: -uses[entry.variable]), repeats):
        held = _holding(function, repeated)
        whole = [frozenset(entries).difference(repeated) for entries in named]
        if not held.entries or find_joints(GroupTest(held), held.entries, whole):
            yield from with_second_entries(function, text, repeated)


def _holding(function: EnteredFunction, held: Collection[Entry]) -> EnteredFunction:
    """Return the function of the other entries, with the `held` ones at a fixed value."""
    fixed = {entry: entry.value(_HELD_AT) for entry in held}
    free = tuple(entry for entry in function.entries if entry not in held)
    return replace(function, entries=free, apply=lambda settings: function({**settings, **fixed}))


def _with_corners(spec: ChartSpec, entries: Sequence[Entry], usual: Cases) -> Cases:
    """Return the usual cases, and after them those with every input at an end of its range that lie on the chart."""
    ends = np.indices([2] * len(entries)).reshape(len(entries), -1).astype(float)
    known = {entry.variable: entry.value(shares) for entry, shares in zip(entries, ends, strict=True)}
    corners = spec.relation.within_ranges(spec.relation.solve(known), spec.drawn_names).values
    return {name: np.concatenate([values, corners[name]]) for name, values in usual.items()}
