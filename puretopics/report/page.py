"""Turn a template of `assets/` into a page that needs nothing but itself."""

import json
import re
from base64 import b64encode
from collections.abc import Iterable, Iterator
from functools import cache
from hashlib import sha256
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from puretopics.version import __version__

#: Control codes, overrides of direction and lone surrogates, none of which a page should hold.
_UNFIT = re.compile("[\0-\x08\x0b\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_SCRIPT = re.compile(r"<script>(.*?)</script>", re.DOTALL)
_ALLOWED_SCRIPTS = "script-src 'none'"


def render(template_name: str, **context: Any) -> str:
    """Every value is escaped, and the page's policy lets only the template's own script run."""
    page = _environment().get_template(template_name).render(version=__version__, **context)
    page = printable(page)
    digests = [b64encode(sha256(code.encode()).digest()).decode() for code in _SCRIPT.findall(page)]
    sources = " ".join(f"'sha256-{digest}'" for digest in digests)
    return page.replace(_ALLOWED_SCRIPTS, f"script-src {sources}", 1) if sources else page


def with_data(page: str, elements: Iterable[str]) -> Iterator[str]:
    """The page in pieces, with these after its script, so that it works while they load."""
    head, end, tail = page.rpartition("</body>")
    yield head
    yield from elements
    yield end + tail


def data_element(value: Any) -> str:
    """JSON that no text in it can close, and that never runs."""
    data = json.dumps(value, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    return f'<script type="application/json">{data}</script>\n'


def printable(text: str) -> str:
    return _UNFIT.sub("\ufffd", text)


@cache
def _environment() -> Environment:
    return Environment(
        loader=PackageLoader("puretopics.report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
