"""Small repairs that make the dimensions of an equation agree: another spelling of a unit, or a constant's unit."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, islice, product

from abaque.formula.expression import Equation, Name
from abaque.formula.numerals import brief_number
from abaque.units.definitions import CONSTANTS, PhysicalConstant
from abaque.units.dimensions.assignment import DIMENSIONS_DISAGREE, UnitAssignment
from abaque.units.dimensions.balances import Balance
from abaque.units.dimensions.decision import Alternative, UnitDecision
from abaque.units.dimensions.groups import balance_groups
from abaque.units.registry import words_in
from abaque.units.spellings import AS_TYPED, OTHER_CASE, Spelling

_MOST_AT_ONCE = 4  # repairs of one equation, besides those of a word in all its places
_MOST_TRIALS = 400  # about a tenth of a second
_LAST_RESORT = 2 * OTHER_CASE + 1  # costlier than two other constants, such as 1000 and 9.81
_MASSES = ("m", "M", "mass")
_FAMILIAR_BONUS = 0.1  # off the cost of a unit with a word that is already in use; so small that it only breaks ties
_MASS_PENALTY = 0.2  # on the cost of changing a name such as m, which is rather a mass; it outweighs that bonus


@dataclass(frozen=True)
class Repair:
    """Another unit for one name, or a unit for one number of an equation."""

    subject: str | float  # a name, or a number in the equation
    spelling: Spelling


def repairs_for(
    equation: Equation,
    assignment: UnitAssignment,
    possible_spellings: Mapping[str, Sequence[Spelling]],
    values: Mapping[str, float],
) -> Sequence[Repair]:
    """Return the fewest and likeliest corrections that best make the equation's dimensions agree; () if none helps.

    Each is another meaning for a name's unit, as kgf for kg, from `possible_spellings`; or a unit for a number or known
    value, as m/s2 for 9.81. `assignment` gives each name's unit.
    """
    faulty = _faulty_balances(equation, assignment)
    if not faulty or not any(map(assignment.unit, equation.names)):
        return ()
    candidates = [
        *_respellings(equation, faulty, assignment, possible_spellings),
        *(repair for repair, _ in _constant_repairs(faulty, assignment, values, sure=True)),
    ]
    best: Sequence[Repair] = ()
    best_rank = (len(faulty), 0.0)
    for repairs in islice(_repair_sets(candidates), _MOST_TRIALS):
        cost = sum(_cost(repair, assignment) for repair in repairs)
        if (0, cost) < best_rank:  # else it cannot win, and need not be tried
            rank = (len(_faulty_balances(equation, apply_repairs(assignment, repairs))), cost)
            if rank < best_rank:
                best, best_rank = repairs, rank
    return best


def apply_repairs(assignment: UnitAssignment, repairs: Collection[Repair]) -> UnitAssignment:
    """Return a copy of `assignment`, the table of units, with each correction's name or number given its new unit."""
    names = {repair.subject: repair.spelling.meant for repair in repairs if isinstance(repair.subject, str)}
    numbers = {repair.subject: repair.spelling.meant for repair in repairs if not isinstance(repair.subject, str)}
    return replace(assignment, constants={**assignment.constants, **numbers}).with_units(names)


def doubt_physical_constants(
    equation: Equation, assignment: UnitAssignment, values: Mapping[str, float], pinned: Collection[str]
) -> UnitDecision:
    """Return no change of units, but a suggestion of the units that follow if some number is a physical constant.

    7850 may be the density of steel, say. There is a suggestion only if that would make more dimensions agree.
    """
    faulty = _faulty_balances(equation, assignment)
    for repair, constant in _constant_repairs(faulty, assignment, values, sure=False):
        trial = apply_repairs(assignment, [repair])
        # Under a root or another power, a number is more likely fitted.
        factors = [
            key
            for balance in faulty
            for key, power in (*balance.term.numbers.items(), *balance.term.names.items())
            if abs(power) == 1
        ]
        if repair.subject in factors and len(_faulty_balances(equation, trial)) < len(faulty):
            takes = {
                name: unit
                for group in balance_groups(equation, trial, pinned)
                for name, unit in group.decide().takes.items()
            }
            takes.pop(str(repair.subject), None)
            subject = repair.subject if isinstance(repair.subject, str) else brief_number(repair.subject, 6)
            return UnitDecision({}, (Alternative(takes, f"{subject} may be {constant.what} in {constant.unit}"),))
    return UnitDecision()


def _faulty_balances(equation: Equation, assignment: UnitAssignment) -> list[Balance]:
    """Return the equation's products that should have no unit but whose dimensions remain, as v/s in s = v."""
    return [
        balance
        for balance in assignment.make_finder(equation).balances
        if assignment.verdict(balance) in DIMENSIONS_DISAGREE
    ]


def _cost(repair: Repair, assignment: UnitAssignment) -> float:
    """Return how unlikely a correction of a unit is, from about 1 to 5. Lower is likelier."""
    words = {word for unit in assignment.equation_units.values() for word in words_in(unit)}
    cost: float = max(repair.spelling.cost, AS_TYPED)
    if not words.isdisjoint(words_in(repair.spelling.meant)):
        cost -= _FAMILIAR_BONUS
    if _is_mass(repair.subject):
        cost += _MASS_PENALTY
    return cost


def _is_mass(name: str | float) -> bool:
    """Return whether the name is a usual one for a mass, such as m or M_2."""
    return str(name).rstrip("0123456789_") in _MASSES


def _respellings(
    equation: Equation,
    faulty: Sequence[Balance],
    assignment: UnitAssignment,
    possible_spellings: Mapping[str, Sequence[Spelling]],
) -> Iterator[Repair]:
    """Yield a correction, a name with a new unit, for each other plausible meaning of each name's unit, as kgf for kg.

    `faulty` holds the products from the equation whose dimensions fail to cancel.
    """
    result = equation.left.names if isinstance(equation.left, Name) else frozenset()
    for name in sorted(equation.names & possible_spellings.keys()):
        # In F = m·a with a plain number for a, that number has the dimension which is missing.
        has_plain_factor = any(
            name in balance.term.names and set(assignment.names_without_unit(balance.term)) - result
            for balance in faulty
        )
        for spelling in possible_spellings[name]:
            stays_mass = spelling.printed != spelling.meant and _is_mass(name) and has_plain_factor
            # An unknown word counts as nothing, and so would seem to mend many a balance.
            is_unknown = (
                not assignment.units.measure(spelling.meant).labels.keys()
                <= assignment.measure_name(name).labels.keys()
            )
            if spelling.meant != assignment.unit(name) and not stays_mass and not is_unknown:
                yield Repair(name, spelling)


def _constant_repairs(
    faulty: Sequence[Balance], assignment: UnitAssignment, values: Mapping[str, float], sure: bool
) -> Iterator[tuple[Repair, PhysicalConstant]]:
    """Yield (a number or unitless name with a unit for it, the physical constant whose value it has): m/s2 for 9.81.

    They are sought in `faulty`, the products whose dimensions fail to cancel. With `sure` it yields the likely ones,
    and without it the merely possible ones.
    """
    subjects: dict[str | float, float] = {}
    for balance in faulty:
        subjects |= {name: values[name] for name in assignment.names_without_unit(balance.term) if name in values}
        subjects |= {number: number for number in balance.term.numbers if number not in assignment.constants}
    all_have_units = not any(assignment.names_without_unit(balance.term) for balance in faulty)
    company = [assignment.measure_name(name).bases for balance in faulty for name in balance.term.names]
    for constant, value in product(CONSTANTS, subjects.values()):
        if constant.is_surely(value):
            company.append(assignment.units.measure(constant.unit).bases)
    for constant, (subject, value) in product(CONSTANTS, subjects.items()):
        if constant.may_be(value):
            is_named = str(subject).rstrip("0123456789").partition("_")[0] in constant.names.split()
            has_company = any(assignment.units.measure(unit).bases in company for unit in constant.beside.split())
            is_likely = constant.is_surely(value) or is_named or (has_company and _is_round(value))
            is_last_resort = constant.last_resort and all_have_units and not is_likely
            cost = _LAST_RESORT if is_last_resort else OTHER_CASE
            if is_named:
                cost = AS_TYPED
            if sure == (is_likely or is_last_resort):
                yield Repair(subject, Spelling("", constant.unit, cost)), constant


def _is_round(value: float) -> bool:
    """Return whether the value has at most two significant digits, or is below 10.

    Those who write a density as a bare number round it, whereas a handbook's factor has odd digits.
    """
    return float(f"{value:.2g}") == value or value < 10


def _repair_sets(candidates: Sequence[Repair]) -> Iterator[Sequence[Repair]]:
    """Yield sets of corrections of units to try: each alone, then all that give the same unit, then any two to four.

    The last kind never corrects one name or number twice.
    """
    yield from ([repair] for repair in candidates)
    alike: dict[Spelling, list[Repair]] = {}
    for repair in candidates:
        alike.setdefault(repair.spelling, []).append(repair)
    yield from (repairs for repairs in alike.values() if len(repairs) > 1)
    for count in range(2, _MOST_AT_ONCE + 1):
        for repairs in combinations(candidates, count):
            if len({repair.subject for repair in repairs}) == count:
                yield repairs
