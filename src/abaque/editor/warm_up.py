"""Importing this draws two small charts, so that each worker that is forked afterwards has its modules and fonts."""

import gc

from abaque.editor.form import Form, Row, Sources
from abaque.editor.jobs import draw_sheet

_OBJECTS_BETWEEN_COLLECTIONS = 200_000  # drawing makes many objects, and little garbage that needs the collector

for _kind in ("grid", "alignment"):
    _rows = {"x": Row(range="1..2", unit="m"), "y": Row(range="1..2")}
    draw_sheet(Form(formula="z = x*y", rows=_rows, kind=_kind), Sources())
gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
gc.freeze()  # what is loaded now stays, and need not be searched for garbage
