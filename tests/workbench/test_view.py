"""`actorsim view`: its server, and its page in headless Chromium."""

import http.client
import json
import socket
from urllib.parse import urlsplit

import pytest
import websocket
from models import ROOT

from actorsim import load
from actorsim.cli import main

pytestmark = pytest.mark.slow

BANK = (ROOT / "scenarios" / "bank.toml").read_text().replace("1000", "40")
MOODY = """
import os
import attrs
from actorsim import Process

@attrs.define
class Moody(Process):
    mood: str

    def start(self):
        while self.mood == "spin":
            pass
        if self.mood == "crash":
            os._exit(3)
"""
WAIT = "#headlines [data-metric='clerks.wait.mean']"


@pytest.fixture(scope="module")
def server(view, tmp_path_factory):
    path = tmp_path_factory.mktemp("view") / "bank.toml"
    path.write_text(BANK)
    path.with_name("moody.py").write_text(MOODY)
    with view(path) as address:
        yield path, address


@pytest.fixture
def path(server, browser):
    """The file, with its page open and its figures in."""
    path, address = server
    path.write_text(BANK)
    assert browser.open(address) == ([], [])
    browser.wait_for("#status", "Finished")
    browser.wait_for(".box")
    yield path
    assert browser.messages() == []
    browser.run("onbeforeunload = null")
    browser.open("about:blank")


def enter(browser, selector, text):
    browser.run(
        "const field = document.querySelector(arguments[0]); field.value = arguments[1];"
        "field.dispatchEvent(new Event('input'))",
        selector,
        text,
    )


def status_of(address, target=None, **headers):
    url = urlsplit(address)
    connection = http.client.HTTPConnection(url.hostname, url.port, timeout=30)
    connection.request("GET", target or f"/?{url.query}", headers=headers)
    status = connection.getresponse().status
    connection.close()
    return status


def socket_of(address, **options):
    url = urlsplit(address)
    return websocket.create_connection(f"ws://{url.netloc}/socket?{url.query}", 60, **options)


def test_only_the_page_with_the_token_is_served(server):
    _, address = server
    url = urlsplit(address)
    assert url.hostname == "127.0.0.1"
    assert status_of(address) == status_of(address, Host=f"localhost:{url.port}") == 200
    assert status_of(address, "/") == status_of(address, "/?token=%C3%A5") == 403
    assert status_of(address, Host=f"other.example:{url.port}") == 403
    assert status_of(address, Origin="http://other.example") == 403
    for file in ("/bank.toml", "/../bank.toml", "/page/viewer.js"):
        assert status_of(address, f"{file}?{url.query}") == 404
    for given, options in ((address + "x", {}), (address, {"origin": "http://other.example"})):
        with pytest.raises(websocket.WebSocketBadStatusException, match="403"):
            socket_of(given, **options)


def test_intervals_narrow_as_replications_come_in(server):
    talk = socket_of(server[1])
    for nonsense in ("{", "[]", '{"type": "run"}'):
        talk.send(nonsense)
    text = BANK.replace("40", "100000")
    talk.send(json.dumps({"type": "run", "run": 1, "text": text, "values": {}, "replication": 1}))
    counts, widths = [], []
    while not counts or counts[-1] < 9 * counts[0]:
        message = json.loads(talk.recv())
        if message["type"] == "figures":
            wait = message["figures"]["headlines"][0]
            count = int(message["figures"]["summary"].split()[0].replace(",", ""))
            if count >= 5:
                counts.append(count)
                widths.append(wait["high"] - wait["low"])
    talk.close()
    assert widths[-1] < widths[0] * 0.75  # by theory a third


def test_a_control_runs_the_experiment_again_and_compares_with_the_pinned(browser, path):
    sweep = load(path).run(sweep={"staff": [3, 4]})
    assert browser.texts(WAIT) == [str(sweep.points[0]["clerks.wait.mean"])]
    browser.find("#pin").click()
    enter(browser, "#controls [type=range]", "4")
    browser.wait_for(WAIT, str(sweep.points[1]["clerks.wait.mean"]))
    browser.wait_for("#fingerprint", sweep.points[1].fingerprints[0])
    browser.wait_for("#status", "Finished")
    assert browser.texts("#headlines .difference") == [each.words for each in sweep.comparisons]
    assert path.read_text() == BANK


def test_an_error_shows_at_its_line_and_only_save_writes(browser, path):
    enter(browser, "#text", BANK.replace("servers", "server"))
    browser.wait_for("#error", 'Did you mean "servers"?')
    assert browser.texts(".faulty") == ['server = "staff"']
    browser.find("#save").click()
    browser.wait_for("#refusal", "Not saved")
    edited = BANK.replace("Bank with", "Shop with")
    enter(browser, "#text", edited)
    browser.wait_for("h1", "Shop with")
    assert (browser.texts("#error"), path.read_text()) == ([""], BANK)
    browser.find("#save").click()
    browser.wait_for("#save:disabled")
    assert path.read_text() == edited


def test_a_change_on_disk_is_loaded_but_loses_no_edit(browser, path):
    path.write_text(BANK.replace("Bank with", "First with"))
    browser.wait_for("h1", "First with")
    enter(browser, "#text", BANK.replace("Bank with", "Mine with"))
    theirs = BANK.replace("Bank with", "Theirs with")
    path.write_text(theirs)
    browser.wait_for("#conflict:not([hidden])")
    browser.find("#save").click()
    browser.wait_for("#refusal", "changed by another program")
    assert path.read_text() == theirs
    assert "Mine with" in browser.find("#text").get_property("value")
    browser.find("#reload").click()
    browser.wait_for("h1", "Theirs with")


def test_a_model_that_crashes_or_never_ends_leaves_the_page_working(browser, path):
    moody = f'imports = ["moody.py"]\n{BANK}\n[nodes.imp]\ntype = "Moody"\nmood = "mood"\n'
    path.write_text(moody.replace("staff = 3", 'staff = 3\nmood = "crash"'))
    browser.wait_for("#error", "exit status 3")
    enter(browser, "#parameter-mood", "spin")
    browser.wait_for("#error:empty")
    enter(browser, "#parameter-mood", "calm")
    browser.wait_for("#status", "Finished")
    browser.wait_for(".box", "Moody")


def test_a_missing_file_or_a_taken_port_is_refused(server, tmp_path, capsys):
    assert main(["view", str(tmp_path / "absent.toml"), "--no-browser"]) == 2
    assert "no such file" in capsys.readouterr().err
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        assert main(["view", str(server[0]), "--no-browser", "--port", port]) == 2
    assert f"port {port}" in capsys.readouterr().err
