"""A web server on loopback with the habits of real ones. It also serves as a proxy."""

import gzip
import hashlib
import re
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

LONG_AGO = "Mon, 01 Jan 2024 00:00:00 GMT"


class Server(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files = {}  # by path and query, without &token=...
        self.has_ranges, self.has_etags, self.last_modified = True, True, None
        self.date = "Thu, 01 Jan 2026 00:00:00 GMT"
        self.head_says_empty = False
        self.compresses = "never"  # or "if allowed", or "always"
        self.mishaps = []  # for the next requests: a status, or "cut off"
        self.requests, self.sent = [], 0


class Handler(BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.do_GET()

    def do_CONNECT(self):
        self.server.requests.append(self.path)
        self.send_error(407)

    def do_GET(self):
        server = self.server
        server.requests.append(self.path)
        mishap = server.mishaps.pop(0) if server.mishaps else None
        body = server.files.get(re.sub(r"&token=\w+", "", self.path))
        if isinstance(mishap, int) or body is None:
            self.send_response(mishap or 404)
            self.send_header("Retry-After", "2")
            return self.end_headers()
        status, headers = 200, {"Last-Modified": server.last_modified}
        headers["ETag"] = server.has_etags and f'"{hashlib.md5(body).hexdigest()}"'
        allows_gzip = "gzip" in self.headers.get("Accept-Encoding", "gzip")
        if server.compresses == "always" or (server.compresses == "if allowed" and allows_gzip):
            body, headers["Content-Encoding"] = gzip.compress(body, mtime=0), "gzip"
        span = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        if span and server.has_ranges:
            start, last = int(span[1]), min(int(span[2]), len(body) - 1)
            status, held = (206, f"{start}-{last}") if start <= last else (416, "*")
            headers["Content-Range"] = f"bytes {held}/{len(body)}"
            body = body[start : last + 1]
        is_head = self.command == "HEAD"
        headers["Content-Length"] = str(0 if is_head and server.head_says_empty else len(body))
        self.send_response(status)
        for name, value in headers.items():
            if value:
                self.send_header(name, value)
        self.end_headers()
        if not is_head:
            server.sent += len(body)
            with suppress(ConnectionError):
                self.wfile.write(body[: len(body) // 2] if mishap == "cut off" else body)
        return None

    def date_time_string(self, *_):
        return self.server.date

    def log_message(self, *_):
        pass


@contextmanager
def serving():
    with Server() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
