"""Expand the inputs that the user named into the files to read."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from puretopics.advice import Message, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.chats import slack_lists
from puretopics.ingest.read.decoding import without_surrogates
from puretopics.ingest.read.formats import format_of_name, may_hold, suffix_of
from puretopics.ingest.records import ReadOptions
from puretopics.notices import Notify, counted, listed, log_notice

STANDARD_INPUT = "-"
Inputs = Sequence[str | os.PathLike[str]]
_DEFAULTS = ReadOptions()
_NOT_TEXT = {
    suffix: remedy
    for remedy, suffixes in {
        "save them as .docx or PDF": ".doc .odt .rtf .pages .ppt .pptx .odp .epub",
        "save them as .xlsx or CSV": ".xls .xlsb .ods .numbers",
        "export them as .eml or mbox": ".msg .pst .ost",
        "archives; unpack them": ".zip .tar .tgz .7z .rar",
        "pictures, sound or video": ".png .jpg .jpeg .gif .webp .tif .tiff .heic .mp3 .m4a .opus .wav .mp4 .mov",
    }.items()
    for suffix in suffixes.split()
}
_UNKNOWN_TYPE = Message("unknown type; ", Setting("input_format", "document"), " reads them as text")
#: A model from before format 3 was fitted without the files of these formats in a folder.
_NEWER_FORMATS = ("subtitles", "spss", "stata")
_SYSTEM_NAME = re.compile(r"__MACOSX|_SUCCESS|_(common_)?metadata|_(committed|started)_\d+")


@dataclass(frozen=True)
class InputFile:
    """A file with its place among the inputs, so that it reads the same in any process."""

    path: str
    #: What the default ids of its documents start with; "" if it is the only input.
    label: str = ""
    #: In a folder, a text file is one document and not one a line.
    in_folder: bool = False


def list_inputs(inputs: Inputs, options: ReadOptions = _DEFAULTS, notify: Notify = log_notice) -> list[InputFile]:
    """What `read_files` reads. Any part of the list can be handed to `read_listed`."""
    paths = [os.fspath(path) for path in ([inputs] if isinstance(inputs, str | os.PathLike) else inputs)]
    files: list[InputFile] = []
    seen: set[str] = set()
    for path in paths:
        if path != STANDARD_INPUT and not os.path.exists(path):
            raise PureTopicsError(f"{path} does not exist. Give a file, a folder, or - for standard input.")
        if os.path.abspath(path) in seen:
            raise PureTopicsError(f"{path} is given twice. Name each input once.")
        seen.add(os.path.abspath(path))
        label = without_surrogates(PurePath(path).as_posix()) if len(paths) > 1 else ""
        if path != STANDARD_INPUT and os.path.isdir(path):
            for name in choose_members(path, list(_walk(path, notify)), options, notify):
                files.append(InputFile(os.path.join(path, name), member_label(label, name), in_folder=True))
        else:
            files.append(InputFile(path, label))
    return files


def member_label(label: str, name: str) -> str:
    return without_surrogates(f"{label}/{name}" if label else name)


def reason_to_skip(name: str, options: ReadOptions = _DEFAULTS) -> str | None:
    """Why the file at this relative path in a folder or archive is not read, if it is not."""
    parts = name.split("/")
    if any(part.startswith((".", "~$")) or _SYSTEM_NAME.fullmatch(part) for part in parts):
        return "hidden or system files"
    if (suffix := suffix_of(name)) in (".vocab", ".index"):
        return "companions of a bag-of-words file"
    if options.format is None and (remedy := _NOT_TEXT.get(suffix)):
        return remedy
    if options.format in ("document", "lines") or not suffix:
        return None
    named = format_of_name(name)
    if options.format is None and named in _NEWER_FORMATS and not options.reads_conversations:
        return Message("the model is older than their reader; ", Setting("input_format", named), " reads them")
    if options.format is None:
        return None if named else _UNKNOWN_TYPE
    return None if may_hold(named, options.format) else f"not {options.format}"


def choose_members(container: str, names: list[str], options: ReadOptions, notify: Notify) -> list[str]:
    """The files to read in a folder or archive, in natural order: 2.txt before 10.txt."""
    chosen = []
    by_reason: dict[str, list[str]] = defaultdict(list)
    lists = slack_lists(names)
    for name in sorted(names, key=_natural_order):
        if reason := "Slack's own lists" if name in lists else reason_to_skip(name, options):
            by_reason[reason].append(name)
        else:
            chosen.append(name)
    skipped = [
        Message(f"{counted(len(group), 'file')} not read (", reason, f"): {listed(group, 5)}")
        for reason, group in by_reason.items()
    ]
    if not chosen:
        first, *others = skipped or [Message("It is empty")]
        detail = Message(first, *(Message("; ", other) for other in others))
        raise PureTopicsError(f"{container} holds no file to read. ", detail, ". Give one with text files in it.")
    for notice in skipped:
        notify(Message(f"{container}: ", notice, "."))
    return chosen


def _natural_order(name: str) -> tuple[list[str], str]:
    return re.sub(r"[0-9]+", lambda digits: digits.group().zfill(20), name).split("/"), name


def _walk(root: str, notify: Notify) -> Iterator[str]:
    """Relative paths below a folder. A hidden folder is named but not entered."""
    visited = {os.path.realpath(root)}
    folders = [""]
    links: list[str] = []  # They come last, so that a folder is read under its own name.
    while folders or links:
        folder = folders.pop() if folders else links.pop(0)
        path = os.path.join(root, folder)
        if folder and os.path.realpath(path) in visited:
            notify(f"{path}: not read again (a link to a folder that is read already).")
            continue
        visited.add(os.path.realpath(path))
        try:
            with os.scandir(path) as found:
                entries = sorted(found, key=lambda entry: entry.name)
        except OSError as error:
            raise PureTopicsError(f"Cannot list {path}: {error.strerror}. Check its permissions.") from error
        for entry in entries:
            if entry.name.startswith(".") or os.path.isfile(entry):
                yield folder + entry.name
            elif os.path.isdir(entry):
                (links if entry.is_symlink() else folders).append(f"{folder}{entry.name}/")
            else:
                notify(f"{entry.path}: not read (a broken link, or not a regular file).")
