"""Files as format 1 was first released. They are frozen: never edit those in format_1/."""

import tomllib
from pathlib import Path

import pytest

import abaque

FOLDER = Path(__file__).parent / "format_1"


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.toml")), ids=lambda path: path.stem)
def test_a_released_file_draws_without_a_fault(path):
    assert abaque.load(path).check().faults == ()


@pytest.mark.filterwarnings("ignore:.*is outside the:abaque.ChartWarning")
@pytest.mark.parametrize("name", ["pellis-1875", "decombaz-1915"])
def test_it_gives_the_answers_of_its_own_examples(name):
    path = FOLDER / f"{name}.toml"
    examples = tomllib.loads(path.read_text(encoding="utf-8"))["examples"]
    found = [abaque.load(path).solve(**example["given"]) for example in examples]
    assert [
        {key: values[key] for key in example["exact"]} for values, example in zip(found, examples, strict=True)
    ] == [pytest.approx(example["exact"], rel=2e-3) for example in examples]


def test_its_units_are_taken_as_they_were():
    assert abaque.load(FOLDER / "starter.toml").solve(Q=100, H=10)["P"] == pytest.approx(0.8 * 9.81)
    assert abaque.load(FOLDER / "loan.toml").solve(A=100_000, r=6, n=20)["M"] == pytest.approx(500 / (1 - 1.005**-240))
