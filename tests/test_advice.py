import ast
import pickle
import re
from pathlib import Path

import pytest

import puretopics
from puretopics import PureTopicModel, PureTopicsError
from puretopics.advice import Action, Message, Setting
from puretopics.flags import in_flags

PACKAGE = Path(puretopics.__file__).parent
FLAG = re.compile(r"(?:^|[\s`(])(?:--[a-z]{2,}|-[ko]\b)|puretopics (?:fit|edit|update|assign|discover|topics)\b")


def test_each_front_door_hears_its_own_words():
    advice = Message("Try ", Setting("n_topics", 4), " or ", Setting("refine", False), ": ", Action("split", (2,)))
    assert advice == "Try n_topics=4 or refine=False: model.split(2, X)"
    on_a_worker = pickle.loads(pickle.dumps(PureTopicsError("No. ", advice)))
    said = in_flags(on_a_worker.message, "my model", ["a.csv"])
    assert said == "No. Try -k 4 or --no-refine: puretopics edit 'my model' split 2 a.csv"


def test_an_error_names_a_parameter_in_python_and_a_flag_in_a_shell(run, tickets):
    with pytest.raises(PureTopicsError, match="Lower n_topics"):
        PureTopicModel(999).fit(tickets)
    assert "Lower -k" in run("fit", "tickets.csv", "-k", 999, code=1).stderr


def test_no_message_of_the_library_names_a_flag():
    found = []
    for path in PACKAGE.rglob("*.py"):
        if "cli" in path.relative_to(PACKAGE).parts or path.name == "flags.py":
            continue
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        texts = [node for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
        found += [f"{path.name}:{node.lineno}" for node in texts if FLAG.search(str(node.value))]
    assert found == []
