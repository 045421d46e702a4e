import random
import runpy
from pathlib import Path

import pandas as pd
import pytest

import puretopics


@pytest.fixture(scope="session")
def make_guests():
    """The tutorial's survey, by its seed. Its answers are put together from model-written phrases."""
    guests = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "tutorial_data.py"))["guests"]

    def make(seed=0):
        header, *rows = guests(random.Random(seed))
        return pd.DataFrame(rows, columns=header)

    return make


@pytest.fixture(scope="session")
def first_wave(make_guests, tmp_path_factory):
    """The folder with guests.csv and its results, which no test may change; and what Python returned."""
    home = tmp_path_factory.mktemp("wave")
    make_guests().to_csv(home / "guests.csv", index=False)
    return home, puretopics.survey(home / "guests.csv", home / "results", by="trip")
