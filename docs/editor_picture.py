"""Renew the README's picture of the editor, with Chromium: python docs/editor_picture.py"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

FIELDS = {
    "formula": "BMI = m / h^2",
    "title": "Body mass index",
    "BMI.unit": "kg/m2",
    "m.words": "mass",
    "m.unit": "kg",
    "m.range": "40..140",
    "m.case": "72",
    "h.words": "height",
    "h.unit": "cm",
    "h.range": "140..205",
    "h.case": "176",
    "BMI.zones": "under < 18.5 < normal < 25 < over < 30 < obese",
}

command = [sys.executable, "-m", "abaque", "edit", "--no-browser"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as editor, sync_playwright() as playwright:
    try:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 860})
        page.goto(re.search(r"http://\S+", editor.stdout.readline())[0])
        for name, text in FIELDS.items():
            if name.endswith("zones"):
                page.locator(f'.row[data-name="{name.partition(".")[0]}"] summary').click()
            page.locator(f'[data-field="{name}"]').fill(text)
        expect(page.locator("#answer")).to_contain_text("normal", timeout=60_000)
        expect(page.locator("#kind-disc")).to_be_visible(timeout=60_000)
        page.screenshot(path=Path(__file__).with_name("editor.png"))
    finally:
        editor.terminate()
