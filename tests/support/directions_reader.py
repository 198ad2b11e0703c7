"""Takes the steps out of the directions that a finished SVG prints in English, with no code of the package."""

import re

PIVOTS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X")


def prose(runs):
    """Runs of letters as one line of words, with each subscript joined to its symbol."""
    text = " ".join(" ".join(runs).split())
    return re.sub(r" (?=[.;])", "", re.sub(r"(?<=[A-Za-z]) (?=\d)", "", text))


def numbered_steps(svg):
    """The sentences under "Reading.", which must count up from 1."""
    text = prose(svg.texts).partition("Reading.")[2].partition("Precision.")[0]
    steps = re.findall(r" (\d+)\. ([^.]+\.)", text)
    assert steps, text
    assert [int(number) for number, _ in steps] == list(range(1, len(steps) + 1))
    return [sentence for _, sentence in steps]


def symbol(name):
    """Of "hydraulic radius r", "pivot I" or "the mark on pivot I"."""
    return re.sub(r"\s*\[\d\]$", "", name).split()[-1]


def ruler_moves(sentences):
    """For each move, the two points that are joined and the one that is found."""
    moves = []
    for sentence in sentences:
        match = re.fullmatch(r"Join (.+) and (.+); (?:mark pivot|read) (.+)\.", sentence)
        assert match, sentence
        moves.append([moves[-1][-1] if name == "that mark" else symbol(name) for name in match.groups()])
    return moves


def moves(svg):
    """The moves of the ruler, in the order that the sheet gives."""
    return ruler_moves(numbered_steps(svg))


def tool_steps(svg):
    """For each step on a slide rule or a disc, the scale to find and the one that it faces, or "" for the arrow."""
    steps = []
    for sentence in numbered_steps(svg):
        match = re.fullmatch(r"(?:Set|Hold that, and set|Read) (.+) (?:against (.+)|at the arrow)\.", sentence)
        assert match, sentence
        steps.append((symbol(match[1]), symbol(match[2]) if match[2] else ""))
    return steps
