"""Real servers on loopback."""

import shutil
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from functools import cached_property
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import requests


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Exchange(BaseHTTPRequestHandler):
    """One request, which the server's `answer` deals with."""

    @cached_property
    def body(self):
        return self.rfile.read(int(self.headers.get("Content-Length", 0)))

    def handle_any(self):
        with suppress(ConnectionError):
            self.server.answer(self)
            _ = self.body  # Closing with unread data would reset the connection.

    do_HEAD = do_GET = do_POST = do_PUT = do_DELETE = handle_any  # noqa: N815

    def reply(self, status, body=b"", content_type="text/plain", **headers):
        body = body.encode() if isinstance(body, str) else body
        self.send_response(status)
        for name, value in (
            {"Content_Type": content_type, "Content_Length": len(body)} | headers
        ).items():
            if value is not None:
                self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body)

    def forward(self, url):
        headers = {name: self.headers[name] for name in ("Accept", "Content-Type")}
        response = requests.request(self.command, url, data=self.body, headers=headers, timeout=30)
        return response.status_code, response.content, response.headers.get("Content-Type")

    def log_message(self, *arguments):
        pass


@contextmanager
def http_server(answer, tls=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), Exchange) as server:
        server.answer, server.block_on_close = answer, False
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@contextmanager
def _running(command, folder, url, path):
    with (folder / "server.log").open("wb") as log:
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
    try:
        for _ in range(2400):
            assert process.poll() is None, (folder / "server.log").read_text()
            with suppress(requests.ConnectionError):
                requests.get(url + path, timeout=60)
                break
            time.sleep(0.05)
        yield url
    finally:
        process.kill()
        process.wait()


def oxigraph(folder):
    address = f"127.0.0.1:{free_port()}"
    program = shutil.which("oxigraph", path=Path(sys.executable).parent) or "oxigraph"
    return _running([program, "serve", "--bind", address], folder, f"http://{address}", "/query")


def virtuoso(folder):
    address = f"127.0.0.1:{free_port()}"
    (folder / "virtuoso.ini").write_text(
        "[Database]\nDatabaseFile = v.db\nTransactionFile = v.trx\nErrorLogFile = v.log\n"
        f"[Parameters]\nServerPort = 127.0.0.1:{free_port()}\nDisableUnixSocket = 1\n"
        f"[HTTPServer]\nServerPort = {address}\nServerThreads = 4\n"
    )
    command = ["virtuoso-t", "+foreground", "+configfile", "virtuoso.ini"]
    return _running(command, folder, f"http://{address}", "/sparql")


def select(endpoint, query):
    headers = {"Accept": "application/sparql-results+json"}
    response = requests.post(endpoint, data={"query": query}, headers=headers, timeout=60)
    rows = response.json()["results"]["bindings"]
    return [tuple(row[name]["value"] for name in sorted(row)) for row in rows]


def put_graph(oxigraph_url, turtle, graph=None):
    params = {"graph": graph} if graph else "default"
    headers = {"Content-Type": "text/turtle"}
    response = requests.put(
        f"{oxigraph_url}/store", turtle, params=params, headers=headers, timeout=60
    )
    response.raise_for_status()
