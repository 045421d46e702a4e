"""Remedies as flags and commands. Beside `cli`, only `Check.findings`, the report and workbooks use this."""

import shlex
import sys
from collections.abc import Sequence
from typing import Any

from puretopics.advice import Action, Remedy, Setting, reword

#: The flags that are not simply the parameter's name with hyphens.
_FLAGS = {
    "n_topics": "-k",
    "n_jobs": "--jobs",
    "random_state": "--seed",
    "known_topics": "--known",
    "client": "--scheduler",
    "peers": "--with",
    "namer": "--llm",
    "questions": "--question",
    "output": "-o",
}
#: The commands that are not simply the method's name.
_COMMANDS = {"partial_fit": "update", "name_topics": "name", "move_by_ids": "move"}
_EDITS = ("rename", "merge", "split", "drop", "grow", "move", "apply")


def in_flags(text: str, model: str = "MODEL", inputs: Sequence[str] = ("INPUT",)) -> str:
    """A message as the command line says it. Its commands name this model and these inputs."""

    def wording(remedy: Remedy) -> str:
        words = _flag(remedy) if isinstance(remedy, Setting) else _command(remedy, model, inputs)
        return shell_line(words)

    return reword(text, wording)


def shell_line(words: Sequence[str]) -> str:
    """Quoted for this system's shell."""
    if sys.platform == "win32":
        from subprocess import list2cmdline

        return list2cmdline(words)
    return shlex.join(words)


def in_words(name: str, value: Any) -> list[str]:
    """A parameter and its value as a command takes them. The flag is repeated for each value in a list."""
    values = value if isinstance(value, list | tuple) else [value]
    return [word for one in values for word in _flag(Setting(name, one))]


def start_command(verb: str, model: str) -> list[str]:
    """The words between the program's name and the arguments of a method of the model."""
    command = _COMMANDS.get(verb, verb)
    if command in _EDITS:
        return ["edit", model, command]
    return [command] if command in ("fit", "survey") else [command, model]


def _flag(setting: Setting) -> list[str]:
    name = setting.name.replace("_", "-")
    if setting.value is False:
        return [f"--no-{name}"]
    flag = _FLAGS.get(setting.name, f"--{name}")
    return [flag] if setting.value is None or setting.value is True else [flag, str(setting.value)]


def _command(action: Action, model: str, inputs: Sequence[str]) -> list[str]:
    words = ["fit", *inputs, "-o", model] if action.verb == "save" else start_command(action.verb, model)
    words += map(str, action.topics)
    if action.needs_documents:
        words += inputs
    for setting in action.settings:
        words += _flag(setting)
    if action.verb == "survey":
        words += ["-o", "results"]
    return ["puretopics", *words]
