import socket

import pytest
from werkzeug.test import Client

from puretopics.workbench.routes import make_application
from puretopics.workbench.server import Guard

OWN = "http://127.0.0.1:5000"


@pytest.fixture
def application(opening):
    return make_application(opening)


@pytest.fixture
def client(application):
    return Client(Guard(application, 5000, "key"))


def test_every_route_demands_the_key_the_host_and_the_origin(application, client, folder):
    before = (folder / "tickets.model").read_bytes()
    body = {"version": 0, "id": "0", "name": "Changed", "topic": 0, "into": 2}
    rules = list(application.url_map.iter_rules())
    assert len(rules) > 10
    for rule in rules:
        path = rule.build(dict.fromkeys(rule.arguments, 1))[1]
        method = "POST" if "POST" in rule.methods else "GET"
        for prefix, headers in [
            ("", {}),
            ("/ke", {}),
            ("/keyé", {}),
            ("/key", {"Host": "example.test:5000"}),
            ("/key", {"Host": "127.0.0.1:5001"}),
            ("/key", {"Origin": "http://127.0.0.1:5001"}),
            ("/key", {"Origin": "null"}),
        ]:
            response = client.open(prefix + path, OWN, method=method, headers=headers, json=body)
            assert response.status_code == 403, (prefix, path, headers)
    assert (folder / "tickets.model").read_bytes() == before
    assert client.post("/key/rename", OWN, json=body, headers={"Origin": OWN}).status_code == 200


def test_it_serves_its_page_and_no_file(client):
    page = client.get("/key/", "http://localhost:5000")
    assert page.status_code == 200 and page.headers["Cache-Control"] == "no-store"
    assert client.get("/key", OWN).location == f"{OWN}/key/"
    for path in ("tickets.csv", "tickets.model", "static/topics.js", "assets/topics.js", "../tickets.csv"):
        assert client.get(f"/key/{path}", OWN).status_code == 404


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["tickets.model"], "A model holds no documents"),
        (["missing.csv"], "missing.csv"),
        (["tickets.model", "missing.csv"], "missing.csv"),
        (["damaged.model", "tickets.csv"], "damaged.model is not a puretopics model"),
        (["nowhere/new.model", "tickets.csv"], "does not exist"),
        (["tickets.csv", "--text-column", "body"], "no column 'body'"),
        (["empty.csv"], "no documents in empty.csv"),
        (["-"], "Save it in a file"),
    ],
)
def test_a_fault_is_told_before_anything_is_served(run, folder, arguments, message):
    (folder / "damaged.model").write_text("half")
    (folder / "empty.csv").write_text("id,text\n")
    result = run("open", *arguments, "--no-browser", code=1)
    assert message in result.stderr and result.stdout == ""


def test_a_port_that_is_taken_is_told(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = run("open", "tickets.csv", "--no-browser", "--port", port, code=1)
    assert f"Cannot listen on port {port}" in result.stderr and "--port" in result.stderr
