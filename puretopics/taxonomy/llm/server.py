"""A server that speaks OpenAI's protocol, as a function from a prompt to text."""

import ipaddress
import os
import time
from contextlib import suppress
from types import ModuleType
from typing import Any, Self
from urllib.parse import SplitResult, urlsplit

from puretopics.advice import Message, Part, Setting
from puretopics.errors import PureTopicsError, import_extra
from puretopics.notices import quoted
from puretopics.output.safe import terminal_text
from puretopics.taxonomy.llm.replies import NoName

OPENAI_URL = "https://api.openai.com/v1"
#: This key goes to any server. OpenAI's own goes only where its other clients would send it.
OWN_KEY = "PURETOPICS_LLM_KEY"
_OPENAI_KEY = "OPENAI_API_KEY"
_OPENAI_ADDRESS = "OPENAI_BASE_URL"
#: In seconds: the wait for a connection, those before each further try, and the longest that a server may ask for.
_CONNECTING = 5
_WAITS = (1, 4)
_LONGEST_WAIT = 30
#: The client adds headers from OpenAI's variables, such as an organisation. Other servers get only these.
_PLAIN_HEADERS = ("host", "accept", "accept-encoding", "connection", "content-type", "content-length", "user-agent")
_LONGEST_DETAIL = 200
#: A shorter key is a stand-in such as "ollama", which a name may well hold.
_SHORTEST_SECRET = 12
_LOCAL_EXAMPLE = Setting("llm_url", "http://localhost:11434/v1")


class ServerTrouble(NoName):
    """A failure that has nothing to do with the question, and may pass."""


class Server:
    """Making one sends nothing. Call it within a `with` statement.

    A call raises `NoName` if other prompts may fare better, and `PureTopicsError` if they will not.
    """

    def __init__(self, model: str, url: str | None, timeout: float) -> None:
        self.model = model
        preferred = os.environ.get(_OPENAI_ADDRESS, "").strip()
        self._is_default = url is None and not preferred
        if url is None:
            self._url = _parse(preferred or OPENAI_URL, _OPENAI_ADDRESS)
        else:
            self._url = _parse(url, Setting("llm_url"))
        #: Without the path, which may hold a secret.
        self.address = f"{self._url.scheme}://{self._url.netloc.lower()}"
        self._takes_openai_key = f"{preferred or OPENAI_URL}/".lower().startswith(f"{self.address}/")
        variables = (OWN_KEY, _OPENAI_KEY) if self._takes_openai_key else (OWN_KEY,)
        if self._is_default:  # The user has named no server, so a key for any other is not meant for this one.
            variables = (_OPENAI_KEY,)
        #: The variable that holds the key, if one does.
        self.key_variable = next((name for name in variables if os.environ.get(name, "").strip()), None)
        self._timeout = timeout
        self._options: dict[str, Any] = {"temperature": 0}

    @property
    def is_local(self) -> bool:
        with suppress(ValueError):
            return ipaddress.ip_address(self._url.hostname or "").is_loopback
        return self._url.hostname == "localhost"

    def describe(self) -> str:
        where = "on this machine" if self.is_local else "outside this machine"
        if not self.is_local and self._url.scheme == "http":
            where += ", unencrypted"
        key = f"the key in {self.key_variable}" if self.key_variable else "no key"
        return f"{quoted(self.model)} at {self.address} ({where}), with {key}"

    def check_ready(self) -> None:
        """Raise what can be known without the server."""
        _import_openai()
        if self._is_default and not self.key_variable:
            raise PureTopicsError(
                f"{self.address} needs a key. Put it in the environment variable {_OPENAI_KEY}; "
                "or for another server, such as Ollama, give ",
                _LOCAL_EXAMPLE,
            )
        if not (self._key.isascii() and self._key.isprintable()):
            raise PureTopicsError(f"{self.key_variable} holds characters that no key has. Set it again.")

    def __enter__(self) -> Self:
        openai = _import_openai()
        # Text goes where the user was told and nowhere else: it follows no redirect, and takes no proxy to localhost.
        transport = openai.DefaultHttpxClient(
            follow_redirects=False, trust_env=not self.is_local, event_hooks={"request": [self._set_headers]}
        )
        self._client = openai.OpenAI(
            base_url=self._url.geturl(),
            api_key="unused",
            timeout=openai.Timeout(self._timeout, connect=min(_CONNECTING, self._timeout)),
            max_retries=0,  # Its own would wait out every time-out again.
            http_client=transport,
        )
        if self._is_default:
            self._require_model()
        return self

    def __exit__(self, *failure: object) -> None:
        self._client.close()

    def __call__(self, prompt: str) -> str:
        openai = _import_openai()
        # The client's errors may quote the key, so none is kept as a cause.
        try:
            completion = self._request(prompt)
        except openai.APIStatusError as error:
            raise self._explain_status(error) from None
        except openai.APIConnectionError as error:
            raise self._explain_connection(error) from None
        except (openai.OpenAIError, ValueError):
            raise ServerTrouble("the server's reply was malformed") from None
        text = _read_completion(completion)
        if len(self._key) >= _SHORTEST_SECRET and self._key in text:
            raise NoName("the reply held the key")
        return text

    @property
    def _key(self) -> str:
        return os.environ[self.key_variable].strip() if self.key_variable else ""

    def _set_headers(self, request: Any) -> None:
        for name in list(request.headers):
            if name == "authorization" or not (self._takes_openai_key or name in _PLAIN_HEADERS):
                del request.headers[name]
        if self._key:
            request.headers["authorization"] = f"Bearer {self._key}"

    def _require_model(self) -> None:
        """Whoever names a local model and forgets its address must not send their text to OpenAI."""
        openai = _import_openai()
        try:
            self._client.models.retrieve(self.model)
        except openai.NotFoundError:
            self._client.close()
            missing = f"{self.address} has no model {quoted(self.model)}, so no text was sent. "
            raise PureTopicsError(missing, "For another server, such as Ollama, give ", _LOCAL_EXAMPLE) from None
        except (openai.OpenAIError, ValueError):
            pass  # A key may be allowed to ask and not to look. Any other fault will show with the first prompt.

    def _request(self, prompt: str) -> Any:
        openai = _import_openai()
        waits = list(_WAITS)
        while True:
            try:
                messages = [{"role": "user", "content": prompt}]
                return self._client.chat.completions.create(model=self.model, messages=messages, **self._options)
            except openai.BadRequestError as error:
                if not self._options or "temperature" not in str(error):
                    raise
                self._options = {}  # Reasoning models take none.
            except (openai.RateLimitError, openai.InternalServerError) as error:
                if not waits:
                    raise
                wait = waits.pop(0)
                asked = error.response.headers.get("retry-after", "")
                time.sleep(min(int(asked), _LONGEST_WAIT) if asked.isdecimal() else wait)

    def _explain_status(self, error: Any) -> Exception:
        status = error.status_code
        if status in (401, 403):
            if self.key_variable:
                return PureTopicsError(f"{self.address} refused the key in {self.key_variable} ({status}). Check it.")
            return PureTopicsError(f"{self.address} wants a key ({status}). Put it in the variable {OWN_KEY}.")
        if status < 400:
            return PureTopicsError(
                f"{self.address} redirects ({status}). Give the final address as ", Setting("llm_url"), "."
            )
        detail = f"{status}{self._find_detail(error.body)}"
        if status in (404, 405):
            return PureTopicsError(
                f"{self.address} knows no such model or path ({detail}). Check ",
                Message(Setting("namer"), ", and ", Setting("llm_url"), ", which usually ends in /v1."),
            )
        if status == 429:
            return ServerTrouble(f"the server's rate limit was reached ({detail})")
        return ServerTrouble(f"the server answered with an error ({detail})")

    def _explain_connection(self, error: Exception) -> Exception:
        # The client's transport is a different package from version to version, with the same names.
        cause = type(error.__cause__).__name__
        if cause in ("ReadTimeout", "WriteTimeout"):
            late = f"no reply came within {self._timeout:g} seconds; raise "
            return ServerTrouble(Message(late, Setting("llm_timeout"), " for a slow model"))
        if cause in ("ReadError", "WriteError", "RemoteProtocolError"):
            return ServerTrouble("the server broke off the connection")
        return PureTopicsError(
            f"Cannot reach {self.address}. Check that the server runs, and ", Setting("llm_url"), "."
        )

    def _find_detail(self, body: object) -> str:
        """The server's own words, short and without secrets."""
        said = body.get("message") if isinstance(body, dict) else body
        if not isinstance(said, str) or not said.strip() or said.lstrip().startswith("<"):
            return ""
        path_secrets = [part for part in self._url.path.split("/") if len(part) >= _SHORTEST_SECRET]
        for secret in filter(None, [self._key, *path_secrets]):
            said = said.replace(secret, "***")
        return f": {terminal_text(said).strip()[:_LONGEST_DETAIL]}"


def _import_openai() -> ModuleType:
    return import_extra("openai", "llm", "Naming through a server")


def _parse(url: object, source: Part) -> SplitResult:
    """No error repeats the address, which may hold a secret."""
    try:
        parts = urlsplit(url.strip().rstrip("/").removesuffix("/chat/completions") if isinstance(url, str) else "")
        is_plain = parts.geturl().isprintable() and " " not in parts.geturl()
        is_valid = is_plain and parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        is_valid = False
    if not is_valid:
        raise PureTopicsError(source, f" must be an address such as {_LOCAL_EXAMPLE.value}")
    if "@" in parts.netloc or parts.query or parts.fragment:
        raise PureTopicsError(
            source, f" must hold no user, password or query. Put any key in the environment variable {OWN_KEY}."
        )
    return parts


def _read_completion(completion: Any) -> str:
    """The client checks nothing, so any part may be missing or of another type."""
    try:
        choice = completion.choices[0]
        text = choice.message.content
    except (AttributeError, LookupError, TypeError):
        raise ServerTrouble("the server's reply was malformed") from None
    ending = getattr(choice, "finish_reason", None)
    if getattr(choice.message, "refusal", None) or ending == "content_filter":
        raise NoName("the language model refused")
    if ending == "length":
        raise NoName("the reply was cut short")
    if not isinstance(text, str):
        raise NoName("the reply held no text")
    return text
