"""PDF files with a text layer."""

import io
import logging
import re
import unicodedata
from collections.abc import Iterator
from typing import IO, Any

import pypdf
from pypdf.errors import DependencyError, FileNotDecryptedError, LimitReachedError

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import limits
from puretopics.ingest.read.decoding import without_surrogates
from puretopics.notices import Notify, counted

# pypdf logs each flaw that it reads past, which would otherwise reach the terminal.
logging.getLogger("pypdf").addHandler(logging.NullHandler())

_BROKEN_WORD = re.compile(r"(?<=[^\W\d_])[-\xad] ?\n(?=[a-zß-ÿа-я])")
#: Shapes that a font has for letters: ligatures such as U+FB01 for "fi", and the joined forms of Arabic.
_PRESENTATION_FORMS = re.compile("[\ufb00-\ufdff\ufe70-\ufefc]+")
#: A page with a picture and no more text than a stamp or a page number has is a scan.
_STAMP_WORDS = 3
_STAMP_CHARACTERS = 30


def pdf_pages(name: str, file: IO[bytes], notify: Notify) -> Iterator[str]:
    """The text of each page that has any."""
    n_pages = n_scans = 0
    has_text = False
    for text, has_picture in _extract_pages(name, file):
        n_pages += 1
        if has_picture and len(text.split()) <= _STAMP_WORDS and len(text) < _STAMP_CHARACTERS:
            n_scans += 1
        elif text:
            has_text = True
        if text:
            yield _mend_words(text)
    if not has_text:
        raise PureTopicsError(
            f"{name} has no text layer, so it is probably a scan. Run it through OCR first, for example with ocrmypdf."
        )
    if n_scans:
        notify(f"{name}: no text on {n_scans:,} of {counted(n_pages, 'page')}, which may be scans.")


def _mend_words(text: str) -> str:
    """Words as they were typed, before they were set in type."""
    text = _PRESENTATION_FORMS.sub(lambda forms: unicodedata.normalize("NFKC", forms[0]), without_surrogates(text))
    return _BROKEN_WORD.sub("", text)


def _extract_pages(name: str, file: IO[bytes]) -> Iterator[tuple[str, bool]]:
    """Each page's text, and whether it has a picture."""
    size = file.seek(0, io.SEEK_END)
    unpacked = 0
    try:
        for page in pypdf.PdfReader(file).pages:
            contents = page.get_contents()
            unpacked += 0 if contents is None else len(contents.get_data())
            limits.check_expansion(name, size, unpacked)
            yield page.extract_text().strip(), _has_picture(page)
    except PureTopicsError:
        raise
    except FileNotDecryptedError as error:
        raise PureTopicsError(f"{name} needs a password. Save a copy without one.") from error
    except DependencyError as error:
        raise PureTopicsError(f"{name} cannot be opened ({error}). Install that package with pip.") from error
    except LimitReachedError as error:
        raise PureTopicsError(f"{name} expands past a limit ({error}). Save its text as a .txt file.") from error
    except Exception as error:  # A damaged file can make pypdf raise nearly anything.
        raise PureTopicsError(f"{name} is damaged or not a PDF file. Copy or save it again.") from error


def _has_picture(page: Any) -> bool:
    return "/Resources" in page and "/XObject" in page["/Resources"]
