"""A server that answers only this machine, and only those who have its address."""

import logging
import secrets
import socket
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from waitress import create_server

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError

_LOOPBACK = "127.0.0.1"
_HTTP_PORT = 80
_HEADERS = [
    ("Cache-Control", "no-store"),
    ("Content-Security-Policy", "frame-ancestors 'none'"),
    ("Cross-Origin-Resource-Policy", "same-origin"),
    ("Referrer-Policy", "same-origin"),
    ("X-Content-Type-Options", "nosniff"),
]


class Guard:
    """Lets a request through if its path begins with the key, and its Host and any Origin are the server's own."""

    def __init__(self, application: WSGIApplication, port: int, key: str) -> None:
        self._application = application
        self._key = key
        ending = "" if port == _HTTP_PORT else f":{port}"
        self._hosts = (_LOOPBACK + ending, "localhost" + ending)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        def respond(status: str, headers: list[tuple[str, str]], *failure: object) -> object:
            return start_response(status, headers + _HEADERS, *failure)  # type: ignore[arg-type]

        key, slash, rest = environ.get("PATH_INFO", "").removeprefix("/").partition("/")
        if not self._is_own(environ) or not secrets.compare_digest(key.encode(), self._key.encode()):
            respond("403 Forbidden", [("Content-Type", "text/plain; charset=utf-8")])
            return [b"Use the whole address that `puretopics open` printed. It is another at every start.\n"]
        environ |= {"SCRIPT_NAME": f"/{key}", "PATH_INFO": slash + rest}
        return self._application(environ, respond)  # type: ignore[arg-type]

    def _is_own(self, environ: WSGIEnvironment) -> bool:
        host = environ.get("HTTP_HOST")
        return host in self._hosts and environ.get("HTTP_ORIGIN") in (None, f"http://{host}")


class Server:
    """It has its port from the start. Requests wait until it runs."""

    def __init__(self, application: WSGIApplication, port: int = 0) -> None:
        """With port 0, the system picks a free one."""
        try:
            listener = socket.create_server((_LOOPBACK, port))
        except OSError as error:
            reason = (error.strerror or str(error)).partition(" (while")[0]
            raise PureTopicsError(
                f"Cannot listen on port {port}: {reason}. Give another ", Setting("port"), ", or none for a free one."
            ) from error
        port = listener.getsockname()[1]
        key = secrets.token_urlsafe(24)
        self.address = f"http://{_LOOPBACK}:{port}/{key}/"
        # It would warn whenever a request waits for another, which is usual here.
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        self._server = create_server(Guard(application, port, key), sockets=[listener], ident="puretopics")

    def run(self) -> None:
        """Until the keyboard interrupts it."""
        self._server.run()
