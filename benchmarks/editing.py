"""The seconds from an edit to the new sheet in a running editor, as JSON: python editing.py CHART"""

import json
import re
import subprocess
import sys
import time
from urllib.request import ProxyHandler, build_opener

command = [sys.executable, "-m", "abaque", "edit", sys.argv[1], "--no-browser"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as editor:
    try:
        url, direct = re.search(r"http://\S+", editor.stdout.readline())[0], build_opener(ProxyHandler({}))
        form = json.load(direct.open(f"{url}state"))["form"]
        for edit in (1, 2):  # the first sheet is that of the page as it opens
            start = time.perf_counter()
            body = json.dumps(form | {"title": f"Edit {edit}"}).encode()
            assert "svg" in json.load(direct.open(f"{url}sheet?edit={edit}", body))
        print(json.dumps({"seconds": time.perf_counter() - start}))
    finally:
        editor.terminate()
