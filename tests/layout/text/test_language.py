import tomllib
from pathlib import Path

import pytest
from pypdf import PdfReader

import abaque
from support.pdf_reader import words

FOLDER = Path(__file__).parents[3] / "templates" / "languages"
FILES = {path.stem: tomllib.loads(path.read_text(encoding="utf-8")) for path in FOLDER.glob("*.toml")}
CHART = {
    "title": {"en": "Power", "pt": "Potência", "it": "Potenza"},
    "equations": ["P = U^2 / R"],
    "variables": {"U": {"range": [1, 40]}, "R": {"range": [0.5, 10]}},
}


@pytest.mark.parametrize("code", FILES)
@pytest.mark.sample(2)
def test_a_bundled_language_has_all_the_sheets_words_and_draws_without_a_fault(code):
    assert FILES[code]["sheet"].keys() == FILES["en"]["sheet"].keys()
    assert FILES[code]["editor"].keys() == FILES["en"]["editor"].keys()
    assert abaque.load("hazen-williams").check(lang=code, paper="A5").faults == ()


def test_no_key_stands_in_two_sections():
    keys = [key for section, texts in FILES["en"].items() if section not in ("code", "units") for key in texts]
    assert len(keys) == len(set(keys))


@pytest.mark.parametrize(
    ("code", "expected"), [("it", {"Potenza", "Lettura.", "0,5"}), ("es", {"Power", "Lectura.", "0,5"})]
)
def test_italian_and_spanish_sheets(svg_of, code, expected):
    assert expected <= {text.strip() for text in svg_of(CHART, lang=code).texts}


def test_a_users_file_gives_its_words_and_english_the_rest(tmp_path):
    (tmp_path / "pt.toml").write_text('[sheet]\nreading = "Leitura."\n"decimal mark" = ","\n', encoding="utf-8")
    abaque.load(CHART).mark(U=10, R=2).note(tmp_path / "note.pdf", lang=tmp_path / "pt.toml")
    abaque.load(CHART).save(tmp_path / "chart.pdf", lang=str(tmp_path / "pt.toml"))
    sheet, note = PdfReader(tmp_path / "chart.pdf"), PdfReader(tmp_path / "note.pdf")
    assert all(text in words(sheet.pages[0]) for text in ("Potência", "Leitura.", "0,5", "Precision."))
    assert "Calculation note" in words(note.pages[0])
    assert sheet.root_object["/Lang"] == "pt"


def test_its_words_stay_text_in_a_page(tmp_path):
    texts = "".join(f'"{key}" = "</script><i id=x>"\n' for key in FILES["en"]["page"])
    (tmp_path / "pt.toml").write_text(f"[page]\n{texts}", encoding="utf-8")
    abaque.load(CHART).save(tmp_path / "chart.html", lang=tmp_path / "pt.toml", paper="A6")
    page = (tmp_path / "chart.html").read_text(encoding="utf-8")
    assert "<i id=x>" not in page
    assert "&lt;i id=x&gt;" in page


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('[sheet]\nreadng = "x"', "pt.toml: sheet: unknown key 'readng'; did you mean 'reading'?"),
        ('[sheet]\ngives = "{} dá"', "'gives' needs 2 of {}"),
        ("[sheet]\nreading = 3", "must be a text in quotes"),
        ('[sheet]\n"decimal mark" = "x"', "the decimal mark must be"),
        ('reading = "Leitura."', "unknown section 'reading'"),
        ('sheet = "x"', "expected a section"),
        ('code = "\\"><b>"', "is not a language"),
    ],
)
def test_a_bad_file_gets_one_message(run, text, complaint):
    Path("pt.toml").write_text(text, encoding="utf-8")
    result = run("draw", "lens", "--lang", "pt.toml", "-o", "a.pdf")
    assert result.status == 2
    assert not Path("a.pdf").exists()
    assert complaint in result.err
