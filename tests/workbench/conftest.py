from pathlib import Path

import pytest

from puretopics.pipeline.job import Job
from puretopics.workbench.messages import Messages
from puretopics.workbench.opening import Opening
from puretopics.workbench.routes import make_application


@pytest.fixture
def prepare(folder):
    """The opening of an input in the working folder, as the command makes it."""

    def make(source="tickets.csv", model="tickets.model"):
        messages = Messages(lambda notice: None, [source])
        job = Job([Path(source)], jobs=1, notify=messages.notify, progress=messages.progress)
        return Opening(job, Path(model), messages)

    return make


class Tab:
    """Asks as the page does, and remembers the version that it last saw."""

    def __init__(self, opening):
        self.client = make_application(opening).test_client()
        self.version = 0

    def post(self, path, status=200, **body):
        response = self.client.post(f"/{path}", json={"version": self.version, **body})
        assert response.status_code == status, response.json
        if "update" in response.json:
            self.version = response.json["update"]["status"]["version"]
        return response.json

    def get(self, path, status=200):
        response = self.client.get(f"/{path}")
        assert response.status_code == status, response.text
        return response


@pytest.fixture
def open_tab():
    return Tab


@pytest.fixture
def opening(prepare):
    opened = prepare()
    opened.open()
    return opened


@pytest.fixture
def tab(opening):
    return Tab(opening)
