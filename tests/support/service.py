"""A mock of an FDSN event service on this machine's loopback."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit
from xml.sax.saxutils import escape

from support.scenarios import quakeml, quakeml_event

PATH = "/fdsnws/event/1"


class Handler(BaseHTTPRequestHandler):
    """Above `limit` events it refuses, and above `cut` it drops the earliest.

    `faults` and `changes` go by the request's number: a reply in place of the usual one, and a function to call first.
    A reply is a status, a text and perhaps headers. An event's `edit` is a replacement to make in its QuakeML.
    """

    def do_GET(self):
        server, address = self.server, urlsplit(self.path)
        server.requests.append((address.path, query := dict(parse_qsl(address.query))))
        server.changes.get(len(server.requests), lambda: None)()
        reply = server.fault or server.faults.get(len(server.requests)) or self.usual_reply(address.path, query)
        status, text, *headers = reply
        if status:
            self.send_response_only(status)
            for name, value in dict(*headers).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(text.encode())

    def usual_reply(self, path, query):
        server = self.server
        if path == f"{PATH}/version" and server.version:
            return 200, server.version
        if path != f"{PATH}/query":
            return 404, "Error 404: Not Found\n\nThe requested resource does not exist on this server."
        found = [written(key, **values) for key, values in server.events.items() if matches(values, query)]
        if len(found) > server.limit:
            return server.refusal
        return (200, quakeml(*found[-server.cut :])) if found else server.no_data

    def log_message(self, *_):
        pass


def matches(values, query):
    if not query["starttime"] <= f"{values['time']:%Y-%m-%dT%H:%M:%S}" <= query.get("endtime", "9"):
        return False
    for name, value in (("magnitude", values.get("magnitude")), ("longitude", values.get("lon"))):
        low, high = float(query.get(f"min{name}", "-inf")), float(query.get(f"max{name}", "inf"))
        if isinstance(value, int | float) and not low <= value <= high:
            return False
    return True


def written(key, time, edit=("", ""), **values):
    return quakeml_event(escape(key), f"{time:%Y-%m-%dT%H:%M:%SZ}", **values).replace(*edit)


@contextmanager
def event_service():
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.events, server.requests, server.fault, server.faults, server.changes = {}, [], None, {}, {}
        server.limit, server.cut, server.refusal, server.no_data, server.version = (
            99,
            999,
            (413, ""),
            (204, ""),
            "1.2.4",
        )
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()
