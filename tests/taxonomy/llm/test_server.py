"""Against a stand-in on loopback. No test names any other address but in a dry run."""

import json
import os
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from puretopics import PureTopicModel
from puretopics.taxonomy.llm import server as client

pytest.importorskip("openai")
KEY = "sk-0123456789abcdef"
SILENCE = "silence"


def completion(content, ending="stop", **more):
    return 200, {"choices": [{"message": {"content": content, **more}, "finish_reason": ending}]}


def error(status, message="No."):
    return status, {"error": {"message": message}}


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        server = self.server
        size = int(self.headers.get("content-length", 0))
        server.requests.append((self.headers, json.loads(self.rfile.read(size) or "null")))
        reply = server.replies.pop(0) if server.replies else completion(f"Heading {len(server.requests)}")
        if reply == SILENCE:
            server.finished.wait()
            return
        status, body = reply
        self.send_response(status)
        self.send_header("content-type", "application/json")
        self.send_header("retry-after", "0")
        self.send_header("location", f"{server.url}/elsewhere")
        self.end_headers()
        self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

    do_GET = do_POST

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def without_variables(monkeypatch):
    for name in [name for name in os.environ if name.startswith(("OPENAI_", "PURETOPICS_LLM"))]:
        monkeypatch.delenv(name)


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url = f"http://127.0.0.1:{server.server_port}/v1"
        server.requests = []
        server.replies = []
        server.finished = threading.Event()
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.finished.set()
        server.shutdown()


@pytest.fixture
def name(run, server):
    def invoke(*more, code=0, url=server.url):
        address = ["--llm-url", url] if url else []
        return run("name", "tickets.model", "tickets.csv", "--llm", "tiny", *address, *more, code=code)

    return invoke


def saved_names():
    return PureTopicModel.load("tickets.model").topic_names_


def test_a_server_gets_what_a_dry_run_shows(name, server, ticket_model):
    dry = name("--dry-run")
    assert not server.requests and saved_names() == ticket_model.topic_names_
    result = name()
    assert saved_names() == ["Heading 1", "Heading 2", "Heading 3"]
    assert all(body["model"] == "tiny" and body["messages"][0]["content"] in dry.stdout for _, body in server.requests)
    assert f"Sending 3 prompts (3 topics) to 'tiny' at {server.url[:-3]} (on this machine)" in result.stderr
    assert ticket_model.topic_names_[0] in result.stdout and "Heading 1" in result.stdout


def test_python_reaches_a_server_and_says_so_first(folder, server, tickets, monkeypatch):
    sent_before = []
    monkeypatch.setattr("logging.Logger.info", lambda _, text, *rest: sent_before.append((text, len(server.requests))))
    model = PureTopicModel.load("tickets.model").name_topics(tickets, "tiny", llm_url=server.url)
    assert model.topic_names_[2] == "Heading 3"
    assert [sent for text, sent in sent_before if text.startswith("Sending")] == [0]


def test_a_key_goes_only_where_it_was_meant_to(name, server, monkeypatch):
    monkeypatch.setenv("OPENAI_API_KEY", KEY)
    monkeypatch.setenv("OPENAI_ORG_ID", "org-private")
    name()
    headers = server.requests[-1][0]
    assert "authorization" not in headers and "org-private" not in str(headers)
    monkeypatch.setenv("OPENAI_BASE_URL", server.url)
    name(url=None)
    assert server.requests[-1][0]["authorization"] == f"Bearer {KEY}"
    monkeypatch.delenv("OPENAI_BASE_URL")
    monkeypatch.setenv("PURETOPICS_LLM_KEY", "own")
    name()
    assert server.requests[-1][0]["authorization"] == "Bearer own"


def test_a_key_is_neither_printed_nor_stored(name, server, monkeypatch):
    monkeypatch.setenv("PURETOPICS_LLM_KEY", KEY)
    server.replies = [error(400, f"Bad {KEY}\x1b[2J"), completion(f"Key {KEY}")]
    outputs = [name().output, name("--dry-run", url=f"{server.url}/{KEY}").output]
    for url in (server.url.replace("//", f"//me:{KEY}@"), f"{server.url}?key={KEY}", KEY):
        outputs.append(name(url=url, code=1).output)
    assert "Bad ***" in outputs[0] and len(server.requests) == 3
    assert not any(KEY in text or "\x1b" in text for text in [*outputs, *saved_names()])


@pytest.mark.parametrize(
    ("replies", "reason"),
    [
        ([error(429)] * 3, "rate limit"),
        ([error(500)] * 3, "an error (500: No.)"),
        ([SILENCE], "raise --llm-timeout"),
        ([completion(None, refusal="No.")], "refused"),
        ([completion("Late par", "length")], "cut short"),
        ([(200, b"<html>")], "malformed"),
        ([(200, {"choices": []})], "malformed"),
    ],
)
def test_a_failure_keeps_the_old_name_and_says_so(name, server, ticket_model, replies, reason):
    server.replies = list(replies)
    result = name("--llm-timeout", 1 if SILENCE in replies else 60)
    assert "Kept the old name of 0 because" in result.stderr and reason in result.stderr
    assert [name.startswith("Heading") for name in saved_names()] == [False, True, True]
    assert saved_names()[0] == ticket_model.topic_names_[0]


def test_a_passing_limit_and_a_refused_setting_are_tried_again(name, server):
    server.replies = [error(429), error(400, "Unsupported value: 'temperature'")]
    name()
    assert saved_names()[0] == "Heading 3"
    assert ["temperature" in body for _, body in server.requests] == [True, True, False, False, False]


@pytest.mark.parametrize(("status", "message"), [(401, "wants a key"), (404, "no such model"), (307, "redirects")])
def test_what_will_not_pass_stops_at_once(name, server, status, message):
    before = Path("tickets.model").read_bytes()
    server.replies = [error(status)]
    assert message in name(code=1).stderr
    assert len(server.requests) == 1 and Path("tickets.model").read_bytes() == before
    server.replies = [completion("Bills"), error(status)]
    assert "old name of 1, 2 because the naming stopped" in name().stderr and saved_names()[0] == "Bills"


def test_a_dead_server_is_an_error(name, server):
    server.shutdown()
    server.server_close()
    assert "Cannot reach" in name(code=1).stderr


def test_the_default_server_needs_a_key_and_the_model_before_it_gets_text(name, server, monkeypatch):
    assert "at https://api.openai.com (outside this machine)" in name("--dry-run", url=None).stderr
    monkeypatch.setattr(client, "OPENAI_URL", server.url)
    assert "OPENAI_API_KEY" in name(url=None, code=1).stderr and not server.requests
    monkeypatch.setenv("OPENAI_API_KEY", KEY)
    server.replies = [error(404)]
    assert "no text was sent" in name(url=None, code=1).stderr
    assert [body for _, body in server.requests] == [None]


def test_a_missing_extra_gets_its_command(name, monkeypatch):
    monkeypatch.setitem(sys.modules, "openai", None)
    assert 'pip install ".[llm]"' in name(code=1).stderr
    name("--dry-run")
