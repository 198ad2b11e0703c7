import json

import pytest
from pypdf import PdfReader

import abaque
from support.pdf_reader import words

TITLE = 'Cost in $ & %: <b>"Δp"</b> напор'
OWN = {"title": TITLE, "equations": ["z = x * y"], "variables": {"x": {"range": [1, 5]}, "y": {"range": [1, 5]}}}


@pytest.mark.sweep
def test_by_default_it_holds_every_bundled_chart_facing_its_text(run):
    assert run("atlas", "-o", "atlas.pdf").err == ""  # and no progress off a terminal
    book, titles = PdfReader("atlas.pdf"), [row["title"] for row in json.loads(run("list", "--json").out)]
    marks = {mark.title: book.get_destination_page_number(mark) + 1 for mark in book.outline}
    assert list(marks)[2:] == titles
    contents = book.pages[2:4]
    for title in titles:
        number = marks[title]
        assert number % 2 == 0
        assert words(book.pages[number - 1]).startswith(title)
        assert words(book.pages[number - 1]).endswith(str(number))
        assert "100 mm at true size" in words(book.pages[number])
    annotations = [link for page in contents for link in page.get("/Annots", [])]
    links = [book.get_page_number(link.get_object()["/Dest"][0].get_object()) + 1 for link in annotations]
    assert links == [marks[title] for title in titles]
    assert [int(word) for page in contents for word in words(page).split()[:-1] if word.isdigit()] == links


@pytest.mark.parametrize(
    ("lang", "expected"),
    [
        ("en", ["Worked examples", "24 23.33 +2.9 %"]),
        ("fr", ["Symboles et unités", "0,77 0,8189 −6 %"]),
        ("de", ["Quelle", "Rohre in Betrieb"]),
    ],
)
def test_the_facing_page_sets_printed_beside_exact_values(tmp_path, lang, expected):
    abaque.atlas(tmp_path / "atlas.pdf", ["decombaz-1915"], lang=lang)
    text = words(PdfReader(tmp_path / "atlas.pdf").pages[3])
    assert [part for part in expected if part not in text] == []


def test_titles_come_out_as_typed_and_the_bytes_are_always_the_same(tmp_path):
    for name in "ab":
        abaque.atlas(tmp_path / f"{name}.pdf", [abaque.load(OWN)], title=TITLE, paper="A5")
    book = PdfReader(tmp_path / "a.pdf")
    assert book.metadata.title == TITLE
    assert book.outline[-1].title == TITLE
    assert all(TITLE in words(book.pages[number]) for number in (0, 2, 3, 4))
    assert (tmp_path / "a.pdf").read_bytes() == (tmp_path / "b.pdf").read_bytes()


def test_a_long_text_keeps_the_sheet_on_a_right_hand_page(tmp_path):
    abaque.atlas(tmp_path / "atlas.pdf", [abaque.load(OWN | {"notes": ["word " * 390] * 6})], paper="A5")
    pages = PdfReader(tmp_path / "atlas.pdf").pages
    assert len(pages) > 5
    assert len(pages) % 2 == 1
    assert sum(words(page).count("word") for page in pages[:-1]) == 6 * 390


def test_a_terminal_sees_which_chart_is_being_drawn_and_is_left_clean(run, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setattr("abaque.progress._QUIET", 0)
    monkeypatch.setattr("abaque.progress._TICK", 0.002)
    shown = run("atlas", "lalanne", "lens", "--paper", "A5", "-o", "atlas.pdf").err
    assert "abaque: chart 2 of 2, " in shown
    *_, last, blank, rest = shown.split("\r")
    assert blank == " " * len(last)
    assert rest == ""


def test_spare_room_holds_true_cases_to_try(tmp_path):
    abaque.atlas(tmp_path / "atlas.pdf", [abaque.load(OWN)])
    table = words(PdfReader(tmp_path / "atlas.pdf").pages[3]).partition("Cases to try x y z")[2]
    *numbers, _page = map(float, table.split())
    assert len(numbers) >= 12
    assert numbers[2::3] == pytest.approx([x * y for x, y in zip(numbers[::3], numbers[1::3], strict=True)], rel=0.005)
