"""The page's server as a user starts it, and requests to it."""

import http.client
import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from urllib.parse import parse_qs, urlencode, urlsplit


class Server:
    def __init__(self, process, scratch):
        self.process, self.scratch = process, scratch
        self.address = process.stdout.readline().strip()
        parts = urlsplit(self.address)
        self.host, self.port, self.token = parts.hostname, parts.port, parse_qs(parts.query)["token"][0]

    def request(self, method, path, body=None, headers=(), **query):
        """The status, the headers and the body."""
        query = {name: value for name, value in ({"token": self.token} | query).items() if value is not None}
        connection = http.client.HTTPConnection(self.host, self.port, timeout=60)
        try:
            connection.request(
                method,
                f"{path}?{urlencode(query)}",
                json.dumps(body) if isinstance(body, dict) else body,
                dict(headers),
            )
            response = connection.getresponse()
            return response.status, response.headers, response.read()
        finally:
            connection.close()

    def ask(self, method, path, body=None, **query):
        status, _, content = self.request(method, path, body, **query)
        assert status == 200, content
        return json.loads(content)

    def awaited(self, kind, number, until=lambda job: not job["isRunning"]):
        while True:
            (own,) = (own for own in self.ask("GET", "/state")[kind] if own["number"] == number)
            if until(own.get("check", own)):
                return own
            time.sleep(0.05)

    def opened(self, *paths, after=None, **reading):
        """The number of an input with these files, and what its check found."""
        number = self.ask("POST", "/inputs", {"after": after})["number"]
        for path in paths:
            self.ask("PUT", f"/inputs/{number}/file", path.read_bytes(), name=path.name)
        self.ask("POST", f"/inputs/{number}/check", reading)
        self.awaited("inputs", number)
        return number, self.ask("GET", f"/inputs/{number}/findings")

    def started(self, number, **order):
        return self.ask("POST", f"/inputs/{number}/runs", {"task": "solve"} | order)["number"]


@contextmanager
def serving(scratch, python=sys.executable):
    """Its temporary files go into `scratch`."""
    command = [python, "-m", "planfront", "app", "--no-browser"]
    environment = os.environ | dict.fromkeys(("TMPDIR", "TEMP"), str(scratch))
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, cwd=scratch, env=environment
    ) as process:
        try:
            yield Server(process, scratch)
        finally:
            process.terminate()
