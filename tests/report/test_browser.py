"""Reports as headless Chromium shows them."""

import contextlib
import io
import json
import math

import pytest
from browsers import chromium

from actorsim.cli import main

pytestmark = pytest.mark.slow

_RUNS = {
    "bank": "bank.toml --replications 30",
    "emergency department": "emergency_department.toml --replications 3 --until 5000",
    "sweep": "bank.toml --replications 5 --sweep staff=3,4 --sweep door.batch=1,2,3",
    "sensors": "radio_sensors.toml --set n=10000 --replications 3 --until 200",
}
_FIGURES = """
return [...document.querySelectorAll("data")].map(data => ({
    ...data.dataset, value: data.value, text: data.textContent,
    half: data.closest("tr:has(.left), td:only-of-type, .comparison td, p")
        ?.querySelector(".half")?.textContent ?? null,
}));
"""
_CLASHES = """
const clashes = [], slack = 1.5;
const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > slack
    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > slack;
const holds = (a, b) => a.left - b.left < slack && b.right - a.right < slack
    && a.top - b.top < slack && b.bottom - a.bottom < slack;
for (const svg of document.querySelectorAll("figure svg, #network svg")) {
    const texts = [...svg.querySelectorAll("text")].map(t => [t, t.getBoundingClientRect()]);
    texts.forEach(([text, area], place) => {
        const around = text.closest(".box")?.querySelector("rect:has(+ text)") ?? svg;
        if (!holds(around.getBoundingClientRect(), area)) clashes.push(text.textContent);
        for (const [other, its] of texts.slice(0, place))
            if (meet(area, its)) clashes.push(text.textContent + " on " + other.textContent);
    });
}
return clashes;
"""


@pytest.fixture(scope="module")
def browser():
    yield from chromium()


def run(scenario, options, page):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main(["run", str(scenario), *options, "--json", "--report", str(page)]) == 0
    return json.loads(printed.getvalue())


@pytest.fixture(scope="module", params=_RUNS)
def made(request, browser, scenarios, tmp_path_factory):
    name, *options = _RUNS[request.param].split()
    page = tmp_path_factory.mktemp("report") / "out.html"
    return page, run(scenarios / name, options, page)


def test_the_checks_notice_a_faulty_page(browser, tmp_path):
    page = tmp_path / "faulty.html"
    page.write_text(
        '<img src="absent.png"><script>absent()</script>'
        '<figure><svg><text y="20">one</text><text x="5" y="20">two</text></svg></figure>'
    )
    messages, requests = browser.open(page)
    assert any("absent is not defined" in message for message in messages)
    assert requests == [(tmp_path / "absent.png").as_uri()]
    assert browser.run(_CLASHES) == ["two on one"]


def test_a_page_logs_nothing_and_asks_for_nothing(browser, made):
    assert browser.open(made[0]) == ([], [])
    assert made[0].stat().st_size < 3_000_000


def assert_rounded(text, value, noise=0):
    digits, _, exponent = text.partition("e")
    last_place = 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
    assert float(text) == pytest.approx(value, abs=0.5001 * last_place + noise, rel=1e-12)


def test_a_page_has_the_figures_of_the_json(browser, made):
    page, document = made
    browser.open(page)
    shown = browser.run(_FIGURES)
    for figure in shown:
        expected = document["points"][int(figure["point"])]["metrics"][figure["metric"]]
        if expected["mean"] is None:
            assert (figure["value"], figure["text"]) == ("", "no observations")
            continue
        assert float(figure["value"]) == expected["mean"]
        assert_rounded(figure["text"], expected["mean"])
        if expected["low"] is None:
            assert figure["half"] is None
        else:
            half = max(expected["high"] - expected["mean"], expected["mean"] - expected["low"])
            assert_rounded(figure["half"][2:], half, noise=math.ulp(expected["high"]))
    first = document["points"][0]
    everything = {name for name in first["metrics"] if ".share[" not in name}
    assert {figure["metric"] for figure in shown if figure["point"] == "0"} == everything
    assert {int(figure["point"]) for figure in shown} == set(range(len(document["points"])))
    assert browser.run("return fingerprint.textContent") == first["fingerprints"][0]


@pytest.mark.parametrize("width", [1366, 360])
def test_nothing_overlaps_or_widens_the_page(browser, made, width):
    browser.open(made[0], width)
    assert browser.run(_CLASHES) == []
    assert browser.run("return document.documentElement.scrollWidth") <= width


def test_users_words_stay_text(browser, awkward, tmp_path):
    quoted = json.dumps(awkward, ensure_ascii=False)
    scenario, page = tmp_path / "<b>.toml", tmp_path / "out.html"
    text = (
        f"# </pre></style><!--\ntitle = {quoted}\ntime_unit = '$<i>$'\n"
        "[run]\nuntil = 50\nreplications = 3\n"
        f"[nodes.door]\ntype = 'Generator'\ninterarrival = 1\nkind = {quoted}\nto = {quoted}\n"
        f"[nodes.{quoted}]\ntype = 'Queue'\nservice = 'uniform(0, 1.8)'\n"
    )
    scenario.write_text(text, encoding="utf-8")
    run(scenario, [], page)
    assert browser.open(page, 360) == ([], [])
    assert browser.run("return document.documentElement.scrollWidth") <= 360

    def texts(selector):
        return browser.run(
            "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)", selector
        )

    assert texts("script, i") == []
    assert texts("head title, h1") == [awkward, awkward]
    assert texts("#scenario") == [text]
    assert f"{awkward} Queue" in texts("h3")
    assert f"{awkward}: Queue" in texts("#network title")
    assert "time ($<i>$)" in texts("figure text")
    assert f"{awkward}.wait[{awkward}].mean" in [each["metric"] for each in browser.run(_FIGURES)]
