"""Turn a template of `assets/` into a page that needs nothing but itself."""

import json
import re
from base64 import b64encode
from collections.abc import Iterable, Iterator
from hashlib import sha256
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from puretopics.version import __version__

#: Control codes, overrides of direction and lone surrogates, none of which a page should hold.
_UNFIT = re.compile("[\0-\x08\x0b\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_SCRIPT = re.compile(r"<script>(.*?)</script>", re.DOTALL)
_ALLOWED_SCRIPTS = "script-src 'none'"


class Templates:
    """The report's templates, and those in the `assets/` of other packages, which may extend them."""

    def __init__(self, *packages: str) -> None:
        self._environment = Environment(
            loader=ChoiceLoader([PackageLoader(package, "assets") for package in ("puretopics.report", *packages)]),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )

    def render_part(self, template_name: str, **context: Any) -> str:
        """Every value is escaped."""
        return printable(self._environment.get_template(template_name).render(version=__version__, **context))

    def render(self, template_name: str, **context: Any) -> str:
        """A whole page, whose policy lets only the template's own script run."""
        page = self.render_part(template_name, **context)
        digests = [b64encode(sha256(code.encode()).digest()).decode() for code in _SCRIPT.findall(page)]
        sources = " ".join(f"'sha256-{digest}'" for digest in digests)
        return page.replace(_ALLOWED_SCRIPTS, f"script-src {sources}", 1) if sources else page


render = Templates().render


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
