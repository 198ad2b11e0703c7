import http.client
import json
import os
import re
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from urllib.parse import urlsplit

import pytest


@dataclass
class Editor:
    process: subprocess.Popen
    url: str

    @property
    def port(self):
        return urlsplit(self.url).port

    def request(self, route, body=None, headers=None, base=None):
        """(status, body) for a GET, or for a POST of bytes or of a form."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        data = json.dumps(body).encode() if isinstance(body, dict) else body
        path = (urlsplit(self.url).path if base is None else base) + route
        try:
            connection.request("GET" if body is None else "POST", path, data, headers or {})
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def json(self, route, body=None):
        return json.loads(self.request(route, body)[1])


@contextmanager
def running_editor(folder, *arguments):
    command = [sys.executable, "-m", "abaque", "edit", *arguments, "--no-browser"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=folder, text=True, start_new_session=True, **pipes) as process:
        try:
            yield Editor(process, re.search(r"http://\S+", process.stdout.readline())[0])
        finally:
            process.terminate()
            process.wait(30)
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@pytest.fixture(scope="module")
def editor(tmp_path_factory):
    """An editor that was started with no chart."""
    with running_editor(tmp_path_factory.mktemp("editor")) as running:
        yield running


@pytest.fixture
def start_editor(tmp_path):
    with ExitStack() as stack:
        yield lambda *arguments: stack.enter_context(running_editor(tmp_path, *arguments))
