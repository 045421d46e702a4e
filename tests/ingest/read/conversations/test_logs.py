"""Logged conversations in their usual shapes. All are model-written."""

import json

import pandas as pd
import pytest

from puretopics.errors import PureTopicsError

TURNS = [
    [("system", "Be kind."), ("user", "It's late."), ("assistant", "Sorry."), ("tool", "{}"), ("user", "And wet.")],
    [("user", "Reset my password."), ("assistant", "Done.")],
    [],
]
WRITTEN = ["It's late.\n\nAnd wet.", "Reset my password.", ""]
CHATS = [[{"role": role, "content": text} for role, text in turns] for turns in TURNS]
RECORDS = [{"id": f"c{n}", "model": "helper large", "messages": chat} for n, chat in enumerate(CHATS)]
FRAME = pd.DataFrame(RECORDS)
SHAREGPT = {"user": "human", "assistant": "gpt", "tool": "observation", "system": "system"}
PICTURE = {"type": "image_url", "image_url": {"url": "a.png"}}
WRITERS = {
    "a.jsonl": lambda path: FRAME.to_json(path, orient="records", lines=True),
    "a.json": lambda path: FRAME.to_json(path, orient="records"),
    "a.parquet": FRAME.to_parquet,
    "python.csv": lambda path: FRAME.to_csv(path, index=False),
    "json.csv": lambda path: FRAME.assign(messages=list(map(json.dumps, CHATS))).to_csv(path, index=False),
    "a.xlsx": lambda path: FRAME.to_excel(path, index=False),
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_conversation_is_what_its_user_wrote(name, tmp_path, read):
    WRITERS[name](tmp_path / name)
    found = read(tmp_path / name)
    assert (found.ids, found.texts, found.metadata) == (["c0", "c1", "c2"], WRITTEN, {"model": ["helper large"] * 3})
    assert "one conversation of 'messages', as written by 'user'" in found.notices


@pytest.mark.parametrize("data", [RECORDS, FRAME, CHATS, FRAME.messages], ids=["dicts", "frame", "lists", "series"])
def test_python_objects(data, read_object):
    assert read_object(data).texts == WRITTEN


@pytest.mark.parametrize(
    "shape",
    [
        lambda role, text: {"from": SHAREGPT[role], "value": text},
        lambda role, text: {"role": role.title(), "content": [{"type": "text", "text": text}, PICTURE]},
        lambda role, text: {"role": role, "content": [{"type": "tool_result", "content": "7"}, {"text": text}]},
        lambda role, text: {"role": role.replace("assistant", "model"), "parts": [{"text": text}]},
        lambda role, text: {"sender": role.replace("user", "customer"), "text": text},
        lambda role, text: {"type": SHAREGPT[role].replace("gpt", "ai"), "content": text},
        lambda role, text: {"type": SHAREGPT[role].replace("gpt", "ai"), "data": {"content": text}},
    ],
)
def test_the_shapes_of_turns_under_any_name(shape, read_object):
    assert read_object([{"log": [shape(*turn) for turn in turns]} for turns in TURNS]).texts == WRITTEN


def test_chatgpts_export_gives_the_branch_that_was_kept(read_object):
    def node(parent, role, text):
        content = {"content_type": "text", "parts": [text]}
        return {"parent": parent, "message": {"author": {"role": role}, "content": content}}

    nodes = {"a": node(None, "user", "Hi."), "b": node("a", "user", "Kept."), "c": node("a", "user", "Edited away.")}
    assert read_object([{"title": "A greeting", "mapping": nodes, "current_node": "b"}]).texts == ["Hi.\n\nKept."]


def test_a_list_a_line_and_a_file_a_conversation(tmp_path, saved, read):
    assert read(saved("lists.jsonl", "\n".join(map(json.dumps, CHATS)))).texts == WRITTEN
    (tmp_path / "1.json").write_text(json.dumps({"messages": CHATS[0]}))
    (tmp_path / "2.json").write_text(json.dumps(CHATS[1], indent=2))
    assert read(tmp_path).texts == WRITTEN[:2]
    assert read(tmp_path / "2.json").metadata == {"role": ["user", "assistant"]}


@pytest.mark.parametrize(
    ("wanted", "text"),
    [
        (["assistant"], "Sorry."),
        (["GPT"], "Sorry."),
        (["all"], "It's late.\n\nSorry.\n\nAnd wet."),
        (["system", "assistant"], "Be kind.\n\nSorry."),
    ],
)
def test_other_speakers(wanted, text, read_object):
    assert read_object(RECORDS, speakers=tuple(wanted)).texts[0] == text


def test_a_log_without_a_user_gives_everyone_but_the_assistant(read_object):
    chat = [{"speaker": name, "text": f"{name} here."} for name in ("Ana", "bot", "Bo")]
    assert read_object([{"dialogue": chat}]).texts == ["Ana here.\n\nBo here."]


def test_a_tickets_own_text_comes_before_its_log(read_object):
    text = "The parcel came late and the box was wet when I opened it."
    tickets = [{"description": text, "messages": CHATS[1]}]
    found = read_object(tickets)
    assert found.texts == [text] and 'text_column="messages"' in found.notices
    assert read_object(tickets, speakers=("user",)).texts == [WRITTEN[1]]
    assert read_object(tickets, text_columns=("description", "messages")).texts == [f"{text}\n{WRITTEN[1]}"]


def test_errors_name_the_place_and_the_remedy(read_object):
    with pytest.raises(PureTopicsError, match="nothing is said by 'Cy'. Its speakers are 'system', 'user'"):
        read_object(RECORDS, speakers=("Cy",))
    cut = json.dumps(CHATS[1])[:-9]
    with pytest.raises(PureTopicsError, match="item 2: 'messages' is not a whole list of turns"):
        read_object([{"messages": json.dumps(CHATS[1])}, {"messages": cut}])


def test_a_table_without_speakers_says_that_none_is_chosen(read_object):
    found = read_object([{"text": "It is late."}], speakers=("user",))
    assert found.texts == ["It is late."] and "all of it is read" in found.notices
