from decimal import Decimal
from itertools import pairwise

import numpy as np
import pytest

from abaque.formula.numerals import digits_and_exponent
from abaque.layout.scales.graduation import graduate

SCALES = [
    (np.log, 1, 100, 250),
    (np.log, 0.5, 500, 170),
    (np.log, 0.2, 100, 900),
    (np.log, 60, 160, 200),
    (np.positive, 0, 30, 250),
    (np.positive, -40, 120, 180),
    (np.positive, -9, -2, 120),
    (np.positive, 0.98, 1.02, 250),
    (np.reciprocal, 10.0, 50, 250),
    (np.sqrt, 1, 400, 250),
]


def graduated(warp, low, high, length):
    def distance(values):
        return length * (warp(values) - warp(low)) / (warp(high) - warp(low))

    ticks = graduate(distance, low, high, lambda *_: 5)
    return ticks, distance(np.array([tick.value for tick in ticks], float))


@pytest.mark.parametrize("scale", SCALES, ids=str)
def test_a_scale_is_graduated_like_a_slide_rule(scale):
    ticks, where = graduated(*scale)
    labels = [index for index, tick in enumerate(ticks) if tick.rank == 0]
    assert (float(ticks[0].value), float(ticks[-1].value)) == scale[1:3]
    assert 0.8 <= np.diff(where).min() <= np.diff(where).max() <= 5
    assert 5 <= np.diff(where[labels]).min() <= np.diff(where[labels]).max() <= 25
    for start, end in pairwise(labels):
        (step,) = {b.value - a.value for a, b in pairwise(ticks[start : end + 1])}
        assert step.normalize().as_tuple().digits in ((1,), (2,), (5,))


def test_ticks_come_in_three_ranks():
    assert {tick.rank for tick in graduated(np.log, 1, 100, 250)[0]} == {0, 1, 2}


def test_many_decades_in_little_room_keep_evenly_spaced_powers_of_ten():
    ticks, _ = graduated(np.log, 1e-6, 1e6, 40)
    assert [float(tick.value) for tick in ticks if tick.rank == 0] == [1e-6, 1e-4, 1e-2, 1, 1e2, 1e4, 1e6]


@pytest.mark.parametrize(
    ("number", "mark", "expected"),
    [
        ("0.05", ".", ("0.05", "")),
        ("-2.5", ",", ("−2,5", "")),
        ("1E+3", ".", ("1 000", "")),
        ("1E+6", ".", ("1 000 000", "")),
        ("0.00001", ".", ("0.00001", "")),
        ("1E+7", ".", ("10", "7")),
        ("2.5E-6", ",", ("2,5×10", "−6")),
    ],
)
def test_numbers_are_written_as_people_write_them(number, mark, expected):
    assert digits_and_exponent(Decimal(number), mark) == expected
