"""The examples in the README and the docs run, and the reference keeps step with --help."""

import re
import runpy
import shlex
import shutil
from contextlib import chdir
from decimal import Decimal
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from puretopics.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "corpora" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    for language, code in re.findall(r"^```(python|sh)\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE):
        if language == "python":
            yield code
        else:
            yield from (
                shlex.split(line, comments=True)[1:] for line in code.splitlines() if line[:11] == "puretopics "
            )


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """A folder with the demo's news.model and news.txt, from which the examples start."""
    folder = tmp_path_factory.mktemp("demo")
    with chdir(folder):
        result = CliRunner().invoke(main, ["demo", "-o", "news.model", "--corpus", "news.txt"], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return folder


@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=lambda page: page.name)
def test_the_examples_run(page, demo, folder, run):
    shutil.copytree(demo, folder, dirs_exist_ok=True)
    names = {}
    for example in examples(page):
        exec(compile(example, page.name, "exec"), names) if isinstance(example, str) else run(*example)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("name", main.list_commands(None))
def test_every_command_and_flag_is_documented(name):
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    command = main.get_command(None, name)
    assert f"puretopics {name}" in manual and f"puretopics {name}" in command.help
    flags = [option.opts for option in command.params if isinstance(option, click.Option)]
    assert [names for names in flags if not any(flag in manual for flag in names)] == []


def says_the_same(shown, printed):
    """Words and whole numbers must be equal. A figure with decimals may be one off in its last digit."""
    first, second = (re.findall(r"\d+\.\d+(?![.\d])|\d+(?:\.\d+)*|\w+|\S", text) for text in (shown, printed))
    return len(first) == len(second) and all(a == b or is_one_off(a, b) for a, b in zip(first, second, strict=True))


def is_one_off(first, second):
    if not all(re.fullmatch(r"\d+\.\d+", figure) for figure in (first, second)):
        return False
    last_digit = Decimal(1).scaleb(Decimal(first).as_tuple().exponent)
    return abs(Decimal(first) - Decimal(second)) == last_digit


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("  22.9%", " 23.0%", True),
        ("0.99", "1.00", True),
        ("22.9", "23.1", False),
        ("0.99", "0.97", False),
        ("0.99", "-0.99", False),
        ("3,298", "3,299", False),
        ("0.1.2", "0.1.1", False),
        ("fire, wind", "wind, fire", False),
        (", wind", "", False),
    ],
)
def test_only_a_last_decimal_may_differ(old, new, same):
    shown = "3,298 words\n0.1.2  22.9%  0.99  fire, wind"
    assert says_the_same(shown, shown.replace(old, new)) == same


def test_the_tutorial_gives_its_output(run):
    runpy.run_path(str(ROOT / "scripts" / "tutorial_data.py"), run_name="__main__")
    blocks = re.findall(
        r"^```console\n(.*?)^```", (ROOT / "docs" / "tutorial.md").read_text("utf-8"), re.DOTALL | re.MULTILINE
    )
    steps = [step.partition("\n") for step in re.split(r"^\$ ", "".join(blocks), flags=re.MULTILINE)[1:]]
    assert len(steps) >= 10
    for command, _, shown in steps:
        printed = run(*shlex.split(command)[1:]).stdout
        if shown:
            assert says_the_same(shown, printed), f"$ {command}\n{printed}"
    assert all(Path(name).stat().st_size > 1000 for name in ("team.xlsx", "shares.pdf", "shares.csv", "articles.html"))
