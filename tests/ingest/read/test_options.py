import subprocess
import sys

import click
from click.testing import CliRunner

from puretopics.cli.reading import reading_options
from puretopics.ingest.records import ReadOptions


def test_the_options_arrive_as_one_record():
    received = {}

    @click.command()
    @click.option("--above")
    @reading_options
    @click.option("--below")
    def command(**keywords):
        received.update(keywords)

    CliRunner().invoke(command, "--text-column a --text-column b --input-format CSV --header-row 0 --below x")
    reading = ReadOptions(text_columns=("a", "b"), format="csv", header_row=0)
    assert received == {"above": None, "below": "x", "reading": reading}


def test_importing_the_readers_loads_nothing_heavy():
    script = (
        "import sys, puretopics.cli.reading, puretopics.ingest.read, puretopics.output.atomic\n"
        "print({'numpy', 'scipy', 'pandas', 'pyarrow', 'openpyxl'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
