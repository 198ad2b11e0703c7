"""The seconds from an edit to the new sheet in a running editor, as JSON: python editing.py CHART"""

import json
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.request import ProxyHandler, build_opener

PAUSE = 0.2  # seconds between a sheet and the next edit, which so finds the page drawing the kinds

command = [sys.executable, "-m", "abaque", "edit", sys.argv[1], "--no-browser"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as editor, ThreadPoolExecutor() as pool:
    try:
        url, direct = re.search(r"http://\S+", editor.stdout.readline())[0], build_opener(ProxyHandler({}))
        form = json.load(direct.open(f"{url}state"))["form"]

        def post(route: str, **fields: str) -> dict[str, object]:
            return json.load(direct.open(url + route, json.dumps(form | fields).encode()))

        post("sheet?edit=1")  # the sheet of the page as it opens
        pool.submit(post, "kind?edit=1", kind="grid")
        time.sleep(PAUSE)
        start = time.perf_counter()
        assert "svg" in post("sheet?edit=2", title="Edited")
        print(json.dumps({"seconds": time.perf_counter() - start}))
    finally:
        editor.terminate()
        editor.communicate()  # until its workers have ended too, which would else slow the next job
