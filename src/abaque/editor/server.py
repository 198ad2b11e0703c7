"""The editor's web server. It serves this machine alone, and only the page that has the token."""

from __future__ import annotations

import json
import secrets
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from socketserver import TCPServer
from typing import Any
from urllib.parse import parse_qsl

from pydantic import ValidationError

from abaque.editor import jobs
from abaque.editor.form import PAPERS, Form
from abaque.editor.worker import StaleError, Worker
from abaque.editor.workspace import Workspace
from abaque.errors import ChartError
from abaque.files.disk import bundled_folder, bundled_templates
from abaque.kinds.registry import KINDS
from abaque.layout.text.language import load_language
from abaque.spec.catalogue import bundled_charts, bundled_files_by_field

_ADDRESS = "127.0.0.1"
_MOST_FORM_BYTES, _MOST_TABLE_BYTES = 2**20, 32 * 2**20
_IDLE_SECONDS = 30  # after which a connection that sends nothing is dropped
_JSON = "application/json"
_PAGE_FILES = {
    "": ("index.html", "text/html"),
    "editor.css": ("editor.css", "text/css"),
    "editor.js": ("editor.js", "text/javascript"),
}
_DOWNLOADS = ("pdf", "svg", "png", "html", "toml")
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self' blob: data:; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


class _Refusal(Exception):
    """A request that is not answered, with the status that says why."""

    def __init__(self, status: HTTPStatus) -> None:
        self.status = status


class EditorServer(ThreadingHTTPServer):
    """The server of one workspace. Every path starts with its token."""

    def __init__(self, port: int, workspace: Workspace) -> None:
        super().__init__((_ADDRESS, port), _Handler)
        self.workspace, self.token = workspace, secrets.token_urlsafe(24)
        # Most edits find the kinds still being drawn. With a worker of their own, the sheet's keeps its caches.
        self.sheet_worker, self.kind_worker = Worker(), Worker()
        self.changing = threading.Lock()  # held while the workspace is changed

    def server_bind(self) -> None:
        """Take the port, without asking a name server what this machine is called."""
        TCPServer.server_bind(self)
        self.server_port = self.server_address[1]

    @property
    def url(self) -> str:
        """The address of the page."""
        return f"http://{_ADDRESS}:{self.server_port}/{self.token}/"


@contextmanager
def open_editor(port: int, prepare: Callable[[Workspace], None]) -> Iterator[EditorServer]:
    """Yield a server that is ready to serve, once `prepare` has filled its workspace. Leaving stops its workers."""
    with tempfile.TemporaryDirectory(prefix="abaque-") as folder:
        workspace = Workspace(Path(folder))
        prepare(workspace)
        try:
            server = EditorServer(port, workspace)
        except OSError as error:
            raise ChartError(f"--port {port}: {str(error.strerror).lower()}; give another, or leave it out") from None
        try:
            threading.Thread(target=_start_quietly, args=(server.sheet_worker,), daemon=True).start()
            yield server
        finally:
            server.sheet_worker.close()
            server.kind_worker.close()
            server.server_close()


def _start_quietly(worker: Worker) -> None:
    """Start the worker. If the editor is stopped meanwhile, that is no fault."""
    with suppress(StaleError, EOFError, OSError):
        worker.start()


class _Handler(BaseHTTPRequestHandler):
    """One request."""

    server: EditorServer
    timeout = _IDLE_SECONDS

    def do_GET(self) -> None:
        """Answer with a file of the page, its state, or the picture of a bundled chart."""
        self._answer(self._get)

    def do_POST(self) -> None:
        """Answer with what is drawn for a form, or change the workspace."""
        self._answer(self._post)

    def log_message(self, format: str, *args: Any) -> None:
        """Log nothing, as each line would hold the token."""

    def _answer(self, respond: Callable[[str, Mapping[str, str]], tuple[Any, str]]) -> None:
        """Check the request, and send what `respond` returns for its path and query: a body and its media type."""
        status = HTTPStatus.OK
        try:
            body, media = respond(*self._checked_route())
        except _Refusal as refusal:
            status, body, media = refusal.status, {"error": {"field": "", "text": refusal.status.phrase}}, _JSON
        except StaleError:
            status, body, media = HTTPStatus.CONFLICT, {"stale": True}, _JSON
        except ChartError as error:
            status, body, media = HTTPStatus.UNPROCESSABLE_ENTITY, {"error": {"field": "", "text": str(error)}}, _JSON
        data = body if isinstance(body, bytes) else json.dumps(body).encode()
        with suppress(OSError):  # the page has moved on
            self.send_response(status)
            for name, value in {**_HEADERS, "Content-Type": media, "Content-Length": str(len(data))}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(data)

    def _checked_route(self) -> tuple[str, dict[str, str]]:
        """Return the path after the token, and the query; or refuse a request that is not the page's own."""
        hosts = [f"{host}:{self.server.server_port}" for host in (_ADDRESS, "localhost")]
        origins = [None, *(f"http://{host}" for host in hosts)]
        if self.headers["Host"] not in hosts or self.headers["Origin"] not in origins or not self.path.startswith("/"):
            raise _Refusal(HTTPStatus.FORBIDDEN)
        path, _, query = self.path.partition("?")
        token, slash, route = path[1:].partition("/")
        if not slash or not secrets.compare_digest(token.encode(), self.server.token.encode()):
            raise _Refusal(HTTPStatus.FORBIDDEN)
        return route, dict(parse_qsl(query))

    def _get(self, route: str, query: Mapping[str, str]) -> tuple[Any, str]:
        """Return the body and the media type for a GET."""
        folder, name = bundled_folder("templates") / "editor", query.get("name", "")
        if route in _PAGE_FILES:
            file, media = _PAGE_FILES[route]
            return (folder / file).read_bytes(), f"{media}; charset=utf-8"
        if route == "state":
            return self._state() | _lists(), _JSON
        if route == "picture" and name in bundled_charts():
            return (folder / "pictures" / f"{name}.png").read_bytes(), "image/png"
        raise _Refusal(HTTPStatus.NOT_FOUND)

    def _post(self, route: str, query: Mapping[str, str]) -> tuple[Any, str]:
        """Return the body and the media type for a POST."""
        server, workspace = self.server, self.server.workspace
        body = self._body(_MOST_TABLE_BYTES if route == "table" else _MOST_FORM_BYTES)
        changes: dict[str, Callable[[], None]] = {
            "table": lambda: workspace.store_file(query.get("name", ""), body),
            "bundled": lambda: workspace.open_bundled(query.get("name", "")),
            "clear": workspace.clear,
            "back": workspace.go_back,
        }
        if route in changes:
            with self.server.changing:
                changes[route]()
            return self._state(), _JSON
        form = self._form(body)
        if route == "sheet":
            workspace.form = form
            server.kind_worker.drop_before(_edit_number(query))
            return server.sheet_worker.run(_edit_number(query), jobs.draw_sheet, form, workspace.sources), _JSON
        if route == "kind":
            return server.kind_worker.run(_edit_number(query), jobs.draw_kind, form, workspace.sources), _JSON
        if route == "download" and query.get("format") in _DOWNLOADS:
            data = server.sheet_worker.run(None, jobs.make_file, form, workspace.sources, query["format"])
            return data, "application/octet-stream"
        if route == "save" and form.source == "file":
            with self.server.changing:  # it draws nothing, and so need not wait for the worker
                workspace.save(jobs.make_file(form, workspace.sources, "toml").decode())
            return {}, _JSON
        raise _Refusal(HTTPStatus.NOT_FOUND)

    def _body(self, most_bytes: int) -> bytes:
        """Return the request's body, or refuse one that does not say its length or is too long."""
        length = self.headers["Content-Length"] or ""
        if not (length.isascii() and length.isdigit()):
            raise _Refusal(HTTPStatus.LENGTH_REQUIRED)
        if float(length) > most_bytes:
            raise _Refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
        try:
            return self.rfile.read(int(length))
        except OSError:
            raise _Refusal(HTTPStatus.REQUEST_TIMEOUT) from None

    def _form(self, body: bytes) -> Form:
        """Return the form in a request's body, or refuse it."""
        try:
            form = Form.model_validate_json(body)
        except ValidationError:
            raise _Refusal(HTTPStatus.BAD_REQUEST) from None
        sources = self.server.workspace.sources
        if not {"formula": True, "table": sources.table_path, "file": sources.file_text}[form.source]:
            raise ChartError("another page has changed the chart; reload this one")
        return form

    def _state(self) -> dict[str, Any]:
        """Return what the page needs to show the workspace."""
        workspace = self.server.workspace
        return {
            "form": workspace.form.model_dump(),
            "save": workspace.save_name,
            "table": workspace.sources.table_name,
            "can_go_back": workspace.can_go_back,
        }


def _edit_number(query: Mapping[str, str]) -> float:
    """Return the number of the edit that a request is for, or refuse it."""
    text = query.get("edit", "")
    if not (text.isascii() and text.isdigit()):
        raise _Refusal(HTTPStatus.BAD_REQUEST)
    return float(text)


def _lists() -> dict[str, Any]:
    """Return what the page offers to choose from, and its words in each language."""
    return {
        "kinds": list(KINDS),
        "papers": PAPERS,
        "styles": list(bundled_templates("styles")),
        "words": {code: dict(load_language(code).words) for code in bundled_templates("languages")},
        "bundled": {name: file["title"] for name, file in bundled_files_by_field().items()},
    }
