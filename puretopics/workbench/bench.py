"""One workspace and its file, shared by every tab. The page never shows a change that the file does not have."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from pathlib import Path
from threading import Lock
from typing import TypeVar

from puretopics.errors import PureTopicsError
from puretopics.model.file import FileChangedError
from puretopics.workbench.view import View
from puretopics.workspace import Workspace

Result = TypeVar("Result")


class StaleError(PureTopicsError):
    """A tab asked for a change to topics that are no longer as it shows them."""

    def __init__(self) -> None:
        super().__init__(
            "The topics were changed in another tab or by a command, so this was not done. "
            "The page is now up to date: please try again."
        )


class Bench:
    def __init__(self, workspace: Workspace, path: Path) -> None:
        """The workspace's model is the one that `path` holds."""
        self.path = path
        self._view = View(workspace)
        self._lock = Lock()

    @contextmanager
    def look(self, version: int | None = None) -> Iterator[View]:
        """The present view, with whatever a command has saved meanwhile. If a `version` is given, it must be that."""
        with self._lock:
            workspace = copy(self._view.workspace)
            if workspace.refresh():
                self._view = View(workspace, self._view)
            if version not in (None, self._view.version):
                raise StaleError
            yield self._view

    def change(self, version: int, edit: Callable[[Workspace], Result]) -> tuple[Result, View]:
        """Edit the model that a tab shows, and save it. If either fails, all stays as it was."""
        with self.look(version) as view:
            workspace = copy(view.workspace)
            result = edit(workspace)
            changed = View(workspace, view)
            try:
                workspace.save(self.path)
            except FileChangedError as error:
                raise StaleError from error
            self._view = changed
            return result, changed
