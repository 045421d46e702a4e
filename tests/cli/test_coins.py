import json
import math
import shlex
import subprocess
import sys

import pytest
from click.testing import CliRunner

from puretopics.cli.coins import coins, plan
from puretopics.coins import learn_coin_mixture, plan_samples
from puretopics.coins.learn import METHODS
from puretopics.errors import PureTopicsError

COUNTS = [1687, 2090, 1961, 2570, 1692]
ROW = " ".join(map(str, COUNTS))


def run(command, line, stdin=None):
    result = CliRunner().invoke(command, shlex.split(line), input=stdin, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def test_arguments_files_and_standard_input_agree_with_the_library(tmp_path):
    column = tmp_path / "head counts.txt"
    column.write_text("\ufeff# heads\n" + ROW.replace(" ", "\r\n"), encoding="utf-8")
    expected = learn_coin_mixture(COUNTS)
    sources = [
        (ROW, None),
        (ROW.replace(" ", ","), None),
        (f"'{column}'", None),
        ("", ROW),
        ("-", str(COUNTS)),
    ]
    for line, stdin in sources:
        record = json.loads(run(coins, f"--json {line}", stdin).stdout)
        assert record["biases"] == pytest.approx(expected.biases)
        assert record["weight_errors"] == pytest.approx(expected.weight_errors)
        assert record["p_value"] == pytest.approx(expected.p_value)


def test_the_table_gives_each_coin_with_its_errors():
    header, *rows, summary = run(coins, ROW).stdout.splitlines()
    assert header.split() == ["bias", "weight"] and "P-value" in summary
    assert [float(row.split()[0]) for row in rows] == pytest.approx(learn_coin_mixture(COUNTS).biases, abs=1e-6)
    assert all(row.count("+/-") == 2 for row in rows)


def test_fractions_keep_their_digits():
    line = "--moments -k 2 --digits 25 1 1/2 5/18 1/6"
    assert json.loads(run(coins, f"--json {line}").stdout)["precise_biases"][0] == "0." + "3" * 25
    assert "0." + "6" * 24 + "7" in run(coins, line).stdout


@pytest.mark.parametrize("method", METHODS)
def test_every_method_can_be_named(method):
    record = json.loads(run(coins, f"--json -k 2 --method {method} {ROW}").stdout)
    assert record["method"] == method.replace("auto", "stable")


def test_warnings_stay_out_of_the_json():
    result = run(coins, "--json -k 2 100 400 600 400 100")
    assert json.loads(result.stdout)["supported_coins"] == 1
    assert result.stderr.count("support only 1 coin") == 1


@pytest.mark.parametrize(
    ("line", "stdin", "message"),
    [
        ("missing.txt", None, "Cannot read missing.txt"),
        ("1 two 3", None, "Entry 1 .* 'two'"),
        ("", "", "at least 2 entries"),
        ("", "0,10\n1,20\n2,30\n", "two columns"),
    ],
)
def test_bad_input_is_explained(line, stdin, message):
    with pytest.raises(PureTopicsError, match=message):
        run(coins, line, stdin)


def test_plan_prints_both_sizes():
    line = "-k 2 --separation 0.4 --accuracy 0.05 --tosses 10"
    expected = plan_samples(2, separation=0.4, smallest_weight=0.5, accuracy=0.05, tosses=10)
    assert f"{expected.practical:,} snapshots of 10 tosses" in run(plan, line).stdout
    record = json.loads(run(plan, f"{line} --json").stdout)
    assert record["sufficient_log10"] == pytest.approx(math.log10(expected.sufficient))


def test_plan_copes_with_sizes_of_thousands_of_digits():
    assert "out of reach" in run(plan, "-k 200 --separation 0.004 --accuracy 0.001").stdout


@pytest.mark.parametrize("command", [coins, plan])
def test_the_examples_in_the_help_run_without_warnings(command):
    start = f"puretopics {command.name} "
    examples = [line.split(start)[1] for line in run(command, "--help").stdout.splitlines() if start in line]
    assert examples and all(run(command, example).stderr == "" for example in examples)


def test_the_module_loads_without_numpy():
    code = "import runpy, sys; runpy.run_path(sys.argv[1]); print('numpy' in sys.modules)"
    path = sys.modules[coins.callback.__module__].__file__
    assert subprocess.check_output([sys.executable, "-c", code, path], text=True).strip() == "False"
