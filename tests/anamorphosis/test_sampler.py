"""The sampler gives true cases, in range, and the same ones each time."""

import numpy as np
import pytest

import abaque
from abaque.anamorphosis.sampler import Sampler, usual_cases


def spec_of(**variables):
    return abaque.load({"equations": ["z = x*y"], "variables": variables})._spec


def test_cases_are_true_and_in_range_and_reach_the_corners_on_request():
    spec = spec_of(x={"range": [1, 10]}, y={"range": [2, 3]}, z={"range": [2, 20]})
    for sampler in (Sampler.of_inputs(spec), Sampler.of_scales(spec.relation, ["x", "y", "z"])):
        cases = sampler.cases(300, seed=1, to_ends=True)
        assert cases["z"] == pytest.approx(cases["x"] * cases["y"])
        assert cases["z"].max() == pytest.approx(20)
        assert {(1, 2), (1, 3), (10, 2)} <= set(zip(cases["x"], cases["y"], strict=True))
        assert sampler.cases(300, seed=1)["x"].min() > 1


def test_a_readers_cases_keep_to_listed_values_and_to_their_seed():
    cases = usual_cases(spec_of(x={"range": [1, 2]}, y={"values": [2, 3, 7]}), 50)
    assert set(cases["y"]) == {2, 3, 7}
    assert cases["x"] == pytest.approx(1 + np.random.default_rng(1891).random(50))
