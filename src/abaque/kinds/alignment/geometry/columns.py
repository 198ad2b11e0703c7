"""Columns of parallel stems side by side, with a ladder of lines or an N shape from each to the next."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from abaque.anamorphosis.moves.way import Column, Diagonal, Link, Member, Way
from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.formula.relation import Relation
from abaque.kinds.alignment.geometry.nomogram import Branch, Nomogram, Room, Stem, StemLadder
from abaque.kinds.alignment.geometry.parallel import JUNCTION_SHARE, ParallelSearch, member_stem
from abaque.layout.body import NO_FIT

_LADDER_WIDTH = 6.5  # times a pivot's width, which makes 20 mm on A4; narrower lines would be too steep to follow
_DIAGONAL_WIDTH = 22  # the same, for an N shape, whose diagonal must keep clear of the numbers on both sides
_BASE = 3.5  # the same, for the air between two stems
_LEAST_ROOM = 0.85  # of the width that the stems should have; with less their numbers would meet
_EITHER_SIDE = 0.7  # of a stem's lettering is kept on both sides, as it is not known yet which side that will take

_Stems: TypeAlias = Mapping[Member, Stem]


def arrange_columns(
    way: Way, relation: Relation, sides: tuple[SideScale, ...], room: Room, ends_right: bool = False
) -> Nomogram:
    """Return the nomogram of a way with links for this room, or raise a ChartError if it is too wide.

    The way runs from left to right, but that of a branch comes from the right to meet it. With `ends_right`,
    its last member stands at the right edge.
    """
    columns = _place_columns(way, room, ends_right)
    stems: dict[Member, Stem] = {}
    for column, is_turned in zip(columns, _upside_down(way, columns), strict=True):
        scale, shift = np.array([1, -1 if is_turned else 1]), np.array([0, 1 if is_turned else 0])
        stems |= {member: stem.transformed(scale, shift) for member, stem in column.items()}
    diagonals = [link for link in way.links if isinstance(link, Diagonal)]
    stems |= {link.factor: _diagonal_stem(link, stems) for link in diagonals}
    *before, last = _moves_in(way.columns, diagonals)
    moves = [*before, *_moves_in(way.branch, diagonals), last]
    place = {member: index for index, member in enumerate(stems)}
    return Nomogram(
        tuple(stems.values()),
        tuple(tuple(place[member] for member in move) for move in moves),
        sides,
        way.method,
        "N" if diagonals else "parallel",
        junction=way.junction.panel(relation) if way.junction else None,
        ladders=tuple(
            StemLadder(place[link.start], place[link.end], link) for link in way.links if not isinstance(link, Diagonal)
        ),
    )


def _moves_in(columns: Sequence[Column], diagonals: Sequence[Diagonal]) -> Iterator[Sequence[Member]]:
    """Yield the members of each move in these columns, and of each N shape that leaves one, in the order of use."""
    for column in columns:
        yield from (move.members for move in column.moves)
        yield from ((link.start, link.factor, link.end) for link in diagonals if link.start in column.members)


def _place_columns(way: Way, room: Room, ends_right: bool) -> list[_Stems]:
    """Return the stems of each column from left to right, arranged in its own part of the unit square."""
    columns = [*way.columns, *reversed(way.branch)]
    beside = {name: (_EITHER_SIDE * max(both), _EITHER_SIDE * max(both)) for name, both in room.beside.items()}
    room = replace(room, beside=beside, width=room.width * (1 - JUNCTION_SHARE if way.junction else 1))
    widths, gaps = _share_width(way, columns, room)
    lefts = np.cumsum([0, *(widths[:-1] + gaps)])
    arrivals = {link.end for link in way.links} | ({way.junction.member} if way.junction else set())
    departures = {link.start for link in way.links} | ({way.members[-1]} if ends_right else set())
    placed: list[_Stems] = []
    for index, (column, left, width) in enumerate(zip(columns, lefts, widths, strict=True)):
        first, *others = column.members
        if others:
            onwards = next((member for member in others if member in arrivals | departures), None)
            ends = first if first in arrivals else None, onwards
            search = ParallelSearch(column, None, replace(room, width=width), (), for_answer=True, ends=ends)
            stems = search.finish().stems
        else:
            stems = (member_stem(first, 0, 1 / np.ptp(first.span), -first.span[0] / np.ptp(first.span)),)
        if index >= len(way.columns):  # a branch is arranged as its mirror image
            left, width = left + width, -width
        scale, shift = np.array([width / room.width, 1]), np.array([left / room.width, 0])
        placed.append(
            {member: stem.transformed(scale, shift) for member, stem in zip(column.members, stems, strict=True)}
        )
    return placed


def _share_width(way: Way, columns: Sequence[Column], room: Room) -> tuple[Array, Array]:
    """Return the width of each column, and of each gap between two; or raise a ChartError if they do not fit.

    A ladder's width is fixed. Columns and N shapes share the rest by their needs.
    """

    def link_between(left: Column, right: Column) -> Link:
        return next(link for link in way.links if {link.start, link.end} <= {*left.members, *right.members})

    def column_need(column: Column) -> float:
        lettering = sum(sum(room.lettering_widths(member.variable)) for member in column.members)
        return lettering + _BASE * room.pivot_width * len(column.members) if column.moves else 0

    is_diagonal = np.array([isinstance(link_between(*pair), Diagonal) for pair in pairwise(columns)], bool)
    ladders = np.where(is_diagonal, 0, _LADDER_WIDTH * room.pivot_width)
    diagonals = np.where(is_diagonal, _DIAGONAL_WIDTH * room.pivot_width, 0)
    needs = np.array([column_need(column) for column in columns])
    granted = (room.width - ladders.sum()) / (needs.sum() + diagonals.sum())
    if granted < _LEAST_ROOM:
        raise ChartError(NO_FIT)
    return granted * needs, ladders + granted * diagonals


def _upside_down(way: Way, columns: Sequence[_Stems]) -> list[bool]:
    """Return for each column whether to turn it over: no ladder's lines may cross, and those of an N shape must.

    The axis of a junction then rises, or if there is none, the answer.
    """
    column_of = {member: index for index, column in enumerate(columns) for member in column}

    def falls(member: Member, values: Array) -> bool:
        branch = columns[column_of[member]][member].branches[0]
        return bool(np.diff(branch.locate(values[[0, -1]])[:, 1])[0] < 0)

    answer = way.members[-1]
    turned = {column_of[answer]: False}
    for link in reversed(way.links):
        cross = falls(link.start, link.start_values) != falls(link.end, link.end_values)
        turned[column_of[link.start]] = turned[column_of[link.end]] != (cross != isinstance(link, Diagonal))
    rising = way.junction.member if way.junction else answer
    turn_all = turned[column_of[rising]] != falls(rising, np.array(rising.bounds))
    return [turned[index] != turn_all for index in range(len(columns))]


def _diagonal_stem(link: Diagonal, stems: _Stems) -> Stem:
    """Return the stem of an N shape's factor. It lies on the line that joins the zeros of the two upright stems."""

    def zero_and_modulus(member: Member, zero: float) -> tuple[Array, float]:
        ends = np.array(member.bounds)
        points, levels = stems[member].branches[0].locate(ends), member.warp(ends)
        per_level = np.diff(points, axis=0)[0] / np.diff(levels)[0]
        return points[0] + per_level * (zero - levels[0]), abs(per_level[1])

    start, start_modulus = zero_and_modulus(link.start, link.zero)
    end, end_modulus = zero_and_modulus(link.end, 0)
    factor = link.factor

    def locate(values: Array) -> Array:
        share = start_modulus / (start_modulus + end_modulus * factor.warp(values))
        return np.asarray(start + np.multiply.outer(share, end - start))

    return Stem(factor.variable, (Branch(*factor.bounds, locate),), lambda case: locate(case[factor.variable]))
