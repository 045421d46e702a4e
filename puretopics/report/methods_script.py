"""The steps that repeat a report, as a script for the shell or for Python.

A step that one front door lacks is taken through the other. The script never writes over the model or the report that
it came from.
"""

import json
import sys
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from puretopics.documents.documents import Documents
from puretopics.flags import in_words, shell_line, start_command
from puretopics.model.journal import IN_MEMORY, Entry, File, Origin
from puretopics.notices import counted, enumerate_words
from puretopics.report.methods_steps import Planned, plan_steps

_MODEL = "repeated.model"
_PAGE = "repeated.html"
_OUTPUTS = {"fit": _MODEL, "report": _PAGE}
#: What stands for the model's own file, where its fit cannot be repeated.
_GIVEN_MODEL = "MODEL"
#: The settings that the command takes from a file.
_IN_FILES = {"known_topics": "repeated-known.json", "stop_words": "repeated-stop-words.txt"}
#: The methods of the estimator that are not named as those of the workspace.
_METHODS = {"update": "partial_fit", "apply": "correct"}
#: The options for reading that a method takes. The others are the estimator's parameters.
_OF_METHODS = ("vocabulary", "embeddings")
_ONLY_A_COMMAND = "move_by_ids"
_IMPORTS = ("from pathlib import Path", "from puretopics import PureTopicModel")
_WIDTH = 110


def write_script(documents: Documents, asked: Entry, *, in_python: bool) -> str:
    journal = documents.model.request.journal
    steps = list(plan_steps(documents, asked))
    model = _MODEL if journal.fit else _GIVEN_MODEL
    script = _PythonScript(model) if in_python else _ShellScript(model)
    versions = sorted({step.entry.version for step in steps if step.is_run})
    opening = f"Made with puretopics {enumerate_words(versions)}. Run this in a folder that holds the files it names."
    return "\n".join([*_comment(opening), *script.write(steps)])


class _Code(str):
    """Python, to be written as it is."""


@dataclass
class _Names:
    """What the script calls the inputs. The journal has no directories, so two files may have one name."""

    in_python: bool
    #: What is still to be said of those named so far.
    notes: list[str] = field(default_factory=list)
    _marks: dict[tuple[str, bool], list[int]] = field(default_factory=dict)
    _unnamed: list[Origin] = field(default_factory=list)
    _has_assumed: bool = False

    def name_file(self, file: File, *, is_table: bool = False) -> str:
        marks = self._marks.setdefault((file.name, is_table), [])
        if file.mark not in marks:
            marks.append(file.mark)
            if len(marks) > 1:
                self.notes.append(f"{len(marks)}/{file.name} is another file of that name, or a later state of it.")
        place = marks.index(file.mark)
        if place:
            return f"{place + 1}/{file.name}"
        return f"./{file.name}" if file.name.startswith("-") else file.name

    def name_files(self, entry: Entry) -> list[str] | None:
        """None if the input is not recorded by name."""
        origin = entry.origin
        if origin is None or not origin.files or origin.n_files > len(origin.files):
            return None
        return list(map(self.name_file, origin.files))

    def name_stand_in(self, entry: Entry) -> str:
        """Inputs of one size are taken to be the same, but for that of an update."""
        origin = entry.origin
        stem = "X" if self.in_python else "INPUT"
        if origin is None:
            return stem
        alike = [place for place, earlier in enumerate(self._unnamed) if earlier.is_like(origin)]
        is_new = not alike or entry.verb == "update"
        place = len(self._unnamed) if is_new else alike[0]
        name = f"{stem}{place + 1 if place else ''}"
        if is_new:
            self._unnamed.append(origin)
            self.notes.append(f"Supply {name}: {_describe_unnamed(origin)}.")
        elif not origin.files and not self._has_assumed:
            self._has_assumed = True
            self.notes.append("Steps that were given as many documents are taken to have had the same ones.")
        return name

    def name_object(self, parameter: str) -> str:
        name = parameter if self.in_python else parameter.upper()
        self.notes.append(f"Supply {name}: it was given in memory for this step, and is not recorded.")
        return _Code(name) if self.in_python else name

    def take_notes(self) -> list[str]:
        notes = self.notes
        self.notes = []
        return notes


def _describe_unnamed(origin: Origin) -> str:
    if origin.files:
        return f"the {origin.n_files:,} files from {origin.files[0].name} to {origin.files[-1].name}"
    size = "documents" if origin.documents is None else counted(origin.documents, "document")
    way = "given in memory" if origin.kind == "memory" else "read from a pipe"
    return f"the {size} {way}, which the model does not record"


class _Script:
    in_python: bool

    def __init__(self, model: str) -> None:
        self._model = model
        self._names = _Names(self.in_python)
        #: The fit's options for reading; and those that the estimator has now.
        self._of_fit: dict[str, Any] = {}
        self._parameters: dict[str, Any] = {}
        self._is_refined = True

    def write(self, steps: Sequence[Planned]) -> Iterator[str]:
        for step in steps:
            if step.entry.verb == "fit":
                self._is_refined = step.settings.get("refine", True)
            lines = list(self._write_step(step)) if step.is_written else []
            self._is_refined |= step.settings.get("refine", False)
            for note in (*step.notes, *self._names.take_notes()):
                yield from _comment(note)
            yield from lines if step.is_run else (f"# {part}" for line in lines for part in line.splitlines())

    def _write_step(self, step: Planned) -> Iterator[str]:
        raise NotImplementedError

    def _read(self, entry: Entry) -> dict[str, Any]:
        """The step's options for reading. A model finds the fit's encoder by itself."""
        reading = dict(entry.origin.reading if entry.origin else {})
        if entry.verb == "fit":
            self._of_fit = reading
        elif reading.get("encoder") == self._of_fit.get("encoder") != IN_MEMORY:
            reading.pop("encoder", None)
        return reading

    def _stand_in_for_objects(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        return {
            name: self._names.name_object(name) if value == IN_MEMORY else value for name, value in settings.items()
        }

    def _make_command(self, step: Planned) -> list[str]:
        """Without the program's name."""
        entry = step.entry
        inputs = []
        if entry.origin is not None or entry.verb == "fit":
            inputs = self._names.name_files(entry) or [self._names.name_stand_in(entry)]
        table = [] if entry.table is None else [self._names.name_file(entry.table, is_table=True)]
        settings = self._stand_in_for_objects({**step.settings, **self._read(entry)})
        settings |= {name: file for name, file in _IN_FILES.items() if name in settings}
        if settings.get("delimiter") == "\t":
            settings["delimiter"] = "tab"
        if entry.verb == "audit":
            settings = {"coded": table.pop()} | settings
        options = [word for name, value in settings.items() for word in in_words(name, value)]
        if entry.verb in _OUTPUTS:
            options += in_words("output", _OUTPUTS[entry.verb])
        arguments = [*map(str, entry.topics), *table, *inputs, *step.arguments]
        start = start_command(entry.verb, self._model)
        if any(argument.startswith("-") for argument in arguments):
            return [*start, *options, "--", *arguments]
        return [*start, *arguments, *options]

    def _make_calls(self, step: Planned) -> Iterator[str]:
        entry = step.entry
        reading = self._stand_in_for_objects(self._read(entry))
        settings = self._stand_in_for_objects(step.settings)
        if isinstance(reading.get("vocabulary"), str) and not isinstance(reading["vocabulary"], _Code):
            reading["vocabulary"] = _as_path(reading["vocabulary"])
        keywords = {name: reading.pop(name) for name in _OF_METHODS if name in reading}
        parameters = {name: _unwrap(value) for name, value in reading.items()}
        if entry.verb == "fit":
            self._parameters = parameters | {"refine": self._is_refined}
            estimator = _call("PureTopicModel", [], settings | parameters)
            yield f"model = {estimator}.{_call('fit', [self._name_data(entry)], keywords)}"
            return
        if entry.verb == "update":
            parameters["refine"] = settings.pop("refine", self._is_refined)
        if entry.origin is not None:
            yield from self._set_parameters(parameters)
        arguments: list[Any] = [*entry.topics, *step.arguments]
        if entry.origin is not None or entry.table is not None:
            arguments.append(entry.origin and self._name_data(entry))
        if entry.table is not None:
            arguments.append(_as_path(self._names.name_file(entry.table, is_table=True)))
        arguments += [entry.details["column"]] if "column" in entry.details else []
        arguments += [_PAGE] if entry.verb == "report" else []
        yield _call(f"model.{_METHODS.get(entry.verb, entry.verb)}", arguments, settings | keywords)

    def _set_parameters(self, wanted: Mapping[str, Any]) -> Iterator[str]:
        """Those that a step leaves out are unset, but for two that hold from step to step."""
        unset = {name: None for name in self._parameters if name not in ("encoder", "refine")}
        changes = {name: value for name, value in (unset | dict(wanted)).items() if value != self._parameters.get(name)}
        self._parameters |= changes
        if changes:
            yield _call("model.set_params", [], changes)

    def _name_data(self, entry: Entry) -> Any:
        files = self._names.name_files(entry)
        if files is None:
            name = self._names.name_stand_in(entry)
            return _Code(name) if self.in_python else _as_path(name)
        return _as_path(files[0]) if len(files) == 1 else list(map(_as_path, files))

    def _load(self) -> str:
        """A model that is loaded only prefers the fit's ways of reading."""
        self._parameters = {"refine": self._is_refined}
        return f"model = {_call('PureTopicModel.load', [self._model])}"


class _ShellScript(_Script):
    in_python = False

    def _write_step(self, step: Planned) -> Iterator[str]:
        entry = step.entry
        if "column" in entry.details or (entry.verb == "update" and "refine" in step.settings):
            self._names.notes.append("No command takes this step, so Python does.")
            program = [*_IMPORTS, self._load(), *self._make_calls(step), _call("model.save", [self._model])]
            yield shell_line(["python", "-c", "; ".join(program)])
            return
        if "known_topics" in step.settings:
            known = json.dumps(step.settings["known_topics"], ensure_ascii=False)
            yield from _write_file(_IN_FILES["known_topics"], [known])
        if "stop_words" in step.settings:
            yield from _write_file(_IN_FILES["stop_words"], step.settings["stop_words"])
        yield shell_line(["puretopics", *self._make_command(step)])


class _PythonScript(_Script):
    in_python = True

    def write(self, steps: Sequence[Planned]) -> Iterator[str]:
        if any(step.is_written and step.is_run and step.entry.verb == _ONLY_A_COMMAND for step in steps):
            yield from ("import subprocess", "import sys")
        yield from (_IMPORTS[0], "", _IMPORTS[1], "")
        *making, report = steps
        yield from super().write(making)
        yield self._load() if self._model == _GIVEN_MODEL else _call("model.save", [self._model])
        yield from super().write([report])

    def _write_step(self, step: Planned) -> Iterator[str]:
        if step.entry.verb != _ONLY_A_COMMAND:
            yield from self._make_calls(step)
            return
        self._names.notes.append("No method takes this step, so the command does.")
        yield _call("model.save", [self._model])
        command = [_Code("sys.executable"), "-m", "puretopics", *self._make_command(step)]
        yield _call("subprocess.run", [command], {"check": True})
        yield self._load()


def _write_file(name: str, lines: Sequence[str]) -> Iterator[str]:
    if sys.platform == "win32":
        yield from (f"# {part}" for line in (f"Save these lines as {name}:", *lines) for part in line.splitlines())
    else:
        yield f"printf '%s\\n' {shell_line(lines)} > {name}"


def _comment(note: str) -> Iterator[str]:
    """No line break in a name that it holds can end it."""
    lines = textwrap.wrap(" ".join(note.split()), _WIDTH, break_long_words=False, break_on_hyphens=False)
    return (f"# {line}" for line in lines)


def _unwrap(value: Any) -> Any:
    """One column, or one speaker, needs no list."""
    return value[0] if isinstance(value, list) and len(value) == 1 else value


def _as_path(name: str) -> _Code:
    return _Code(_call("Path", [name]))


def _call(function: str, arguments: Iterable[Any], keywords: Mapping[str, Any] | None = None) -> str:
    named = [f"{name}={_write_value(value)}" for name, value in (keywords or {}).items()]
    return f"{function}({', '.join([*map(_write_value, arguments), *named])})"


def _write_value(value: Any) -> str:
    if isinstance(value, _Code):
        return value
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False) if value.isprintable() else repr(value)
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_write_value, value))}]"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_write_value(key)}: {_write_value(item)}" for key, item in value.items()) + "}"
    return str(value)
