"""A mock of an FDSN event service on this machine's loopback."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

from support.scenarios import quakeml, quakeml_event


class Handler(BaseHTTPRequestHandler):
    """Above `limit` events it refuses, and above `cut` it drops the earliest. `faults` go by the request's number."""

    def do_GET(self):
        server, address = self.server, urlsplit(self.path)
        server.requests.append((address.path, query := dict(parse_qsl(address.query))))
        found = [
            quakeml_event(
                key, f"{values['time']:%Y-%m-%dT%H:%M:%SZ}", **{k: v for k, v in values.items() if k != "time"}
            )
            for key, values in server.events.items()
            if query["starttime"] <= f"{values['time']:%Y-%m-%dT%H:%M:%S}" <= query.get("endtime", "9")
        ]
        usual = (
            server.refusal
            if len(found) > server.limit
            else (200, quakeml(*found[-server.cut :]))
            if found
            else (204, "")
        )
        status, text = server.fault or server.faults.get(len(server.requests), usual)
        if status:
            self.send_response(status)
            self.end_headers()
            self.wfile.write(text.encode())

    def log_message(self, *_):
        pass


@contextmanager
def event_service():
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.events, server.requests, server.fault, server.faults = {}, [], None, {}
        server.limit, server.cut, server.refusal = 99, 999, (413, "")
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()
