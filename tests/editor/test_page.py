"""The editor in Chromium, from an empty page to a file."""

import shlex
from pathlib import Path

import pytest
from playwright.sync_api import expect

expect.set_options(timeout=60_000)
TABLE = "alt (ft) \\ T (°C),0,20,40\n0,190,220,250\n4000,275,320,365\n8000,400,465,535\n"
MARKUP = '<img src=x onerror="document.title=1"><b>'


@pytest.fixture
def page(browser, editor):
    editor.request("clear", b"")
    page, faults = browser.new_page(viewport={"width": 1280, "height": 800}), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda sent: sent.url.startswith((editor.url, "blob:", "data:")) or faults.append(sent.url))
    page.goto(editor.url)
    expect(page.locator("#formula")).to_be_focused()
    yield page
    page.close()
    assert faults == []


def field(page, name):
    return page.locator(f'[data-field="{name}"]')


def fill(page, **texts):
    for name, text in texts.items():
        field(page, name.replace("_", ".")).fill(text)


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label, exact=True).click()
    return Path(started.value.path()).read_bytes()


def assert_same_pdf_by_command_and_python(page, run):
    downloaded = download(page, "PDF")
    assert run(*shlex.split(page.inner_text("#command"))[1:]).status == 0
    assert Path("chart.pdf").read_bytes() == downloaded
    Path("chart.pdf").unlink()
    exec(page.inner_text("#python"), {})
    assert Path("chart.pdf").read_bytes() == downloaded


def test_from_a_formula_to_a_pdf(page, run):
    fill(page, formula="P = U^2 / R", U_range="1 to 400", U_unit="V", R_range="1..100", R_unit="kohm", P_unit="W")
    page.locator("#kind-alignment").click()
    page.select_option("#paper", "A5")
    fill(page, title="Power", U_case="200", R_case="10")
    expect(page.locator("#answer")).to_have_text("P = 4 W")
    expect(page.locator("#command")).to_contain_text("--as alignment --paper A5 --title Power --mark U=200,R=10")
    assert_same_pdf_by_command_and_python(page, run)

    page.locator('.row[data-name="P"] summary').click()
    fill(page, U_words="voltage", P_zones="safe < 2 < hot")
    expect(page.locator("#answer")).to_have_text("P = 4 W (hot)")
    Path("chart.toml").write_bytes(download(page, "Chart file"))
    assert_same_pdf_by_command_and_python(page, run)


def test_from_a_table_to_a_pdf(page, run):
    Path("roll.csv").write_text(TABLE, encoding="utf-8")
    page.set_input_files("#table", "roll.csv")
    fill(page, result="d (m)", alt_case="4000", T_case="20")
    expect(page.locator("#answer")).to_have_text("d = 320 m")
    assert_same_pdf_by_command_and_python(page, run)


def test_fields_that_are_not_typed_in_follow_the_table_and_its_units(page):
    Path("roll.csv").write_text(TABLE, encoding="utf-8")
    page.set_input_files("#table", "roll.csv")
    fill(page, result="d")
    expect(field(page, "d.unit")).to_have_value("")
    fill(page, result="d (m)", T_unit="°F", alt_case="4000", T_case="68")
    expect(page.locator("#answer")).to_have_text("d = 320 m")
    expect(field(page, "d.unit")).to_have_value("m")
    expect(field(page, "T.range")).to_have_value("32..104")
    page.get_by_role("button", name="New").click()
    expect(page.locator("#formula")).to_be_visible()
    page.get_by_role("button", name="Back").click()
    expect(field(page, "T.case")).to_have_value("68")


def test_a_fault_stands_at_its_field_and_the_last_sheet_and_a_reload_lose_nothing(page):
    fill(page, formula="z = x*y", x_range="1..10", y_range="1..10")
    expect(page.locator("#sheet")).to_be_visible()
    expect(page.locator("#kind-grid")).to_contain_text("1 move")
    sheet = page.get_attribute("#sheet", "src")
    fill(page, y_range="10..1")
    expect(page.locator('.row[data-name="y"] #message')).to_contain_text("is reversed")
    assert page.get_attribute("#sheet", "src") == sheet
    page.reload()
    expect(field(page, "y.range")).to_have_value("10..1")
    expect(field(page, "formula")).to_have_value("z = x*y")


def test_markup_stays_text(page):
    fill(page, formula="z = x*y", x_range="1..10", y_range="1..10", x_words=MARKUP, title=MARKUP)
    expect(page.locator("#needs-file")).to_be_visible()
    assert b"&lt;img" in download(page, "SVG")
    fill(page, x_words="")
    expect(page.locator("#command")).to_contain_text(MARKUP)
    fill(page, y_range="<img src=x><b>..2")
    expect(page.locator("#message")).to_contain_text("<img src=x")
    assert page.locator("b, img[src=x]").count() == 0
    assert page.title() == "abaque"


def test_it_works_by_keyboard_at_a_tablets_width_in_french(page):
    page.set_viewport_size({"width": 768, "height": 1024})
    expect(page.locator("#gallery")).to_be_visible()
    page.locator('#bundled [value="bmi"]').press("Enter")
    expect(page.locator("#sheet")).to_be_visible()
    page.locator("#lang").press("f")
    expect(page.locator('label[for="formula"]')).to_have_text("Formule")
    expect(field(page, "m.words")).to_have_value("poids")
    fill(page, m_words="masse")
    page.select_option("#lang", "de")
    expect(field(page, "m.words")).to_have_value("Gewicht")
    page.select_option("#lang", "fr")
    expect(field(page, "m.words")).to_have_value("masse")
    page.locator("#formula").press("Tab")
    assert page.evaluate("document.activeElement.dataset.part") == "words"
    assert page.evaluate("document.documentElement.scrollWidth") <= 768


def test_save_writes_the_opened_file_and_refuses_once_it_has_changed_on_disk(browser, start_editor, tmp_path):
    text = 'equations = "z = x*y"\n\n# Mine\n[variables]\nx = { range = [1, 10] }\ny = { range = [1, 10] }\n'
    path = tmp_path / "mine.toml"
    path.write_text(text)
    with browser.new_page() as page:
        page.goto(start_editor("mine.toml").url)
        fill(page, x_range="1..20", x_case="15", y_case="2")
        expect(page.locator("#answer")).to_have_text("z = 30")
        assert path.read_text() == text
        page.locator("#save").click()
        expect(page.locator("#status")).to_contain_text("mine.toml")
        assert path.read_text() == text.replace("10", "20", 1)

        path.write_text(text + "# From elsewhere\n")
        page.locator("#save").click()
        expect(page.locator("#message")).to_contain_text("has changed on disk")
        assert path.read_text() == text + "# From elsewhere\n"


def test_a_replaced_unit_is_warned_of_until_the_formula_has_its_own(page):
    page.select_option("#lang", "")  # the editor is shared, and keeps its language
    fill(page, formula="S = sqrt(H*W/3600)", S_unit="m2", H_unit="cm", H_range="50..200", W_unit="kg", W_range="3..150")
    fill(page, H_unit="in", H_case="72", W_case="80")
    expect(page.locator("#warnings")).to_contain_text("if it was made for cm")
    page.locator('.row[data-name="H"] summary').click()
    fill(page, H_taken="cm")
    expect(page.locator("#answer")).to_have_text("S = 2.016 m2")
    expect(page.locator("#warnings")).to_be_empty()


def test_the_answer_to_a_files_doubt_outlasts_a_change_of_unit(browser, start_editor, tmp_path):
    (tmp_path / "drip.toml").write_text(
        'equations = "rate = dose*W*60/C"\nconstants.C = "1.6 mg/mL"\n[variables]\nrate.unit = "mL/h"\n'
        'dose = { unit = "mcg/kg/min", range = [1, 20] }\nW = { unit = "kg", range = [40, 120] }\n'
    )
    with browser.new_page() as page:
        page.goto(start_editor("drip.toml").url)
        expect(page.locator("#doubt")).to_be_visible()
        fill(page, W_unit="lb", W_case="176.37", dose_case="5")
        expect(page.locator("#message")).to_contain_text("first choose")
        page.get_by_label("converted to mg/kg/min").click()
        expect(page.locator("#answer")).to_have_text("rate = 15 mL/h")
        fill(page, W_unit="g", W_case="40000")
        expect(page.locator("#answer")).to_have_text("rate = 7.5 mL/h")
