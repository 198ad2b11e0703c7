import pytest

import abaque
from abaque.layout.text.formatter import Formatter
from abaque.layout.text.language import load_language
from abaque.layout.text.notes import note_text


@pytest.mark.parametrize(
    ("note", "italic"),
    [
        ("K is 137, and 4K is more.", ["K"]),
        ("For metal pipes D is small; K too.", ["D", "K"]),
        ("Take a pipe of 5 m, at 2 m/s, where a = 3 and m is the mass.", ["a", "m"]),
        ("The power of D² is not that of a D-shaped pipe, nor D’Ocagne’s.", ["D"]),
        ("Their α is small.", ["α"]),
        ("Dams and Kelvin", []),
    ],
)
def test_symbols_in_a_note_are_italic_but_words_and_units_are_not(note, italic):
    spec = abaque.load("power = K * D * a * m * alpha", alpha="1..2", K="1..2", D="1..2", a="1..2", m="1..2")._spec
    spans = note_text(Formatter(spec, load_language("en")), {"en": note})
    assert [span.text for span in spans if span.face == "italic"] == italic
    assert "".join(span.text for span in spans) == note
