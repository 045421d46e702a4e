import subprocess
import sys

import click
import pytest
from click.testing import CliRunner

from puretopics.cli.text_options import with_text_options
from puretopics.errors import PureTopicsError
from puretopics.ingest.text import TextOptions


@click.command()
@click.option("-k", type=int)
@with_text_options
@click.option("--seed", type=int)
def command(k, seed, text_options):
    return k, seed, text_options


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"language": "Klingon"}, 'language="none"'),
        ({"stop_words": "english"}, "list of words"),
        ({"stop_words": [1]}, "only strings"),
        ({"normalize": "root"}, "^normalize must"),
        ({"phrases": "yes"}, "^phrases must"),
        ({"min_df": 0.1}, "^min_df must"),
        ({"max_df": 50}, "^max_df must"),
        ({"max_df": float("nan")}, "^max_df must"),
        ({"max_words": 0}, "^max_words must"),
    ],
)
def test_a_bad_option_is_named(keywords, message):
    with pytest.raises(PureTopicsError, match=message):
        TextOptions(**keywords)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_flags_arrive_as_one_keyword(tmp_path, encoding):
    file = tmp_path / "stop.txt"
    file.write_bytes("# mine\r\nfür\r\n\r\none, two\n".encode(encoding))
    flags = ["-k", "3", "--seed", "1", "--language", "pt_BR", "--phrases", "--max-df", "0.4"]
    expected = TextOptions(language="pt", phrases=True, max_df=0.4, stop_words=("für", "one", "two"))
    assert command([*flags, "--stop-words", str(file)], standalone_mode=False) == (3, 1, expected)


def test_bad_flags_are_usage_errors(tmp_path):
    file = tmp_path / "stop.txt"
    file.write_bytes("für".encode("latin-1"))
    for flags, message in [(["--min-df", "0"], "--min-df must"), (["--stop-words", str(file)], "not UTF-8")]:
        result = CliRunner().invoke(command, flags)
        assert result.exit_code == 2
        assert message in result.output


def test_the_flags_import_nothing_heavy():
    code = "import sys, puretopics.cli.text_options; print(*{'numpy', 'numba', 'regex'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""
