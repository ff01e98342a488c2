"""A server on this computer that stands in for the open data hosts, as RPAS_PLANNER_MIRROR lays them out."""

import re
import threading
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit


@dataclass
class Reply:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    # After half the body, the connection is closed, or falls silent.
    cut: bool = False
    stall: bool = False


@dataclass
class Request:
    url: str
    query: dict
    headers: dict
    sent_bytes: int = 0


class Mirror(ThreadingHTTPServer):
    """Whatever it was not given is 404."""

    def __init__(self, port=0):
        super().__init__(("127.0.0.1", port), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.routes, self.requests, self.ranges = {}, [], True
        self.closing = threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def serve(self, url, *replies):
        """Each reply is bytes, a Reply, or a function from the Request to one. The last is repeated."""
        self.routes[url] = list(replies)

    def asked(self, text=""):
        return [request for request in self.requests if text in request.url]

    def close(self):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, request, client_address):
        """A client that hangs up is no fault."""


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        parts = urlsplit(self.path)
        request = Request(f"https:/{parts.path}", dict(parse_qsl(parts.query)), dict(self.headers))
        self.server.requests.append(request)
        replies = self.server.routes.get(request.url) or [Reply(b"<Error>NoSuchKey</Error>", 404)]
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        reply = reply(request) if callable(reply) else reply
        reply = Reply(reply) if isinstance(reply, bytes) else reply
        body, status, headers = reply.body, reply.status, dict(reply.headers)
        wanted = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        if wanted and status == 200 and self.server.ranges:
            first, last = int(wanted[1]), min(int(wanted[2]), len(body) - 1)
            headers["Content-Range"] = f"bytes {first}-{last}/{len(body)}"
            body, status = body[first : last + 1], 206
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        body = body[: len(body) // 2] if reply.cut or reply.stall else body
        request.sent_bytes = len(body)
        self.wfile.write(body)
        if reply.stall:
            self.server.closing.wait()

    def log_message(self, *_):
        pass
