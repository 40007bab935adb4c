"""A loopback HTTP server that serves a feed, well or badly."""

import threading
from contextlib import suppress
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

LAST_MODIFIED = "Wed, 18 Mar 2026 12:00:00 GMT"


class FeedServer(ThreadingHTTPServer):
    """Serves `feed` with an ETag. Set `answer` to a function of the request to do anything else."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Request)
        self.url = f"http://127.0.0.1:{self.server_port}/feed.xml"
        self.feed, self.answer, self.requests, self.closing = b"", None, [], threading.Event()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()


class Request(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.headers)
        with suppress(ConnectionError):
            (self.server.answer or Request.serve_feed)(self)

    def serve_feed(self):
        etag = f'"{sha256(self.server.feed).hexdigest()}"'
        if self.headers["If-None-Match"] == etag:
            self.reply(304)
        else:
            self.reply(200, self.server.feed, {"ETag": etag, "Last-Modified": LAST_MODIFIED})

    def reply(self, status, body=b"", headers=()):
        """A header that is None is left out."""
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **dict(headers)}.items():
            if value is not None:
                self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def hang(self):
        self.server.closing.wait(60)

    def log_message(self, *_):
        pass
