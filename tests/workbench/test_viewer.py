"""The page of `--animate` in headless Chromium."""

import contextlib
import io
import json
import re

import pytest
from actorsim.library import JacksonNetwork, ProductionLine
from models import ROOT
from selenium.webdriver import ActionChains, Keys

from actorsim import Delay, Generator, Network, Queue, animate, load
from actorsim.cli import main

pytestmark = pytest.mark.slow

SCENARIOS = ROOT / "scenarios"
# Arrivals at 3 and 11, a service of 9, a sample every 10: the process list, and the number inside.
TABLE = [
    ("Generator [generate 3], Measure [sample 10]", 0),
    ("Queue [customer 3], Measure [sample 10], Generator [generate 11]", 0),
    ("Measure [sample 10], Generator [generate 11], Queue [ready 12]", 1),
    ("Queue [question 10, ready 12], Generator [generate 11], Measure [sample 20]", 1),
    ("Measure [answer 10, sample 20], Generator [generate 11], Queue [ready 12]", 1),
    ("Generator [generate 11], Queue [ready 12], Measure [sample 20]", 1),
]
_LIST = """
const text = (element) => element.textContent;
return [...document.querySelectorAll("#processes li")].map(li =>
    `${text(li.firstChild)} [${[...li.querySelectorAll(".signal")].map(text).join(", ")}]`
).join(", ");
"""
_CLASHES = """
const area = (element) => element.getBoundingClientRect(), slack = 1, clashes = [];
const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > slack
    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > slack;
const holds = (a, b) => a.left - b.left < slack && b.right - a.right < slack
    && a.top - b.top < slack && b.bottom - a.bottom < slack;
const bodies = [...document.querySelectorAll(".box .body")];
const name = (body) => body.parentNode.dataset.node;
bodies.forEach((body, place) => {
    if (!holds(area(stage), area(body))) clashes.push(name(body) + " is off the stage");
    for (const text of body.parentNode.querySelectorAll("text"))
        if (!holds(area(body), area(text))) clashes.push(text.textContent + " sticks out");
    for (const other of [...bodies.slice(0, place), ...document.querySelectorAll(".port")])
        if (meet(area(body), area(other))) clashes.push(name(body) + " is covered");
});
const areas = bodies.map(area);
for (const wire of document.querySelectorAll(".wire:not(.far) path:first-child"))
    for (let along = 0; along < wire.getTotalLength(); along += 25) {
        const {x, y} = wire.getPointAtLength(along).matrixTransform(wire.getScreenCTM());
        const hit = areas.findIndex(a =>
            x > a.left + 2 && x < a.right - 2 && y > a.top + 2 && y < a.bottom - 2);
        if (hit >= 0) clashes.push("a wire runs through " + name(bodies[hit]));
    }
for (const panel of document.querySelectorAll(".headline, #theatre, aside .panel"))
    if (panel.scrollWidth > panel.clientWidth + slack) clashes.push(panel.textContent);
if (document.documentElement.scrollWidth > innerWidth) clashes.push("the page is too wide");
return clashes;
"""


@pytest.fixture
def show(browser, tmp_path):
    """Run a scenario with --animate, open the page, and return what the command printed."""

    def run(scenario, *options, status=0):
        page = tmp_path / "page.html"
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            assert main(["run", str(scenario), *options, "--animate", str(page)]) == status
        assert browser.open(page) == ([], [])
        browser.wait_for(".box")
        return printed.getvalue()

    yield run
    assert browser.messages() == []


def facts(browser):
    heads = browser.texts("#details th[scope=row]")
    return dict(zip(heads, browser.texts("#details th[scope=row] + td"), strict=True))


def test_stepping_by_keyboard_shows_the_process_list_of_the_worked_example(browser, show):
    show(SCENARIOS / "step_by_step.toml")
    browser.run("document.querySelector('#scene [data-node=Queue]').focus()")
    browser.press(Keys.ENTER)
    for key, rows in ((Keys.RIGHT, TABLE), (Keys.LEFT, TABLE[::-1])):
        for place, (processes, inside) in enumerate(rows):
            if place:
                browser.press(key)
            assert facts(browser)["in_system"] == str(inside)
            assert browser.run(_LIST) == processes


def test_the_figures_are_those_of_the_command_line(browser, show):
    printed = show(SCENARIOS / "bank.toml", "--replications", "30")
    rows = re.findall(r"(?m)^\w* +([\w.]+) +(\S+) +(± \S+)$", printed)
    assert len(rows) > 10
    shown = zip(
        browser.texts("#details th[scope=row]"), browser.texts("#details data"), strict=True
    )
    assert list(shown) == [(name, f"{mean} {half}") for name, mean, half in rows]
    point = json.loads(show(SCENARIOS / "bank.toml", "--replications", "30", "--json"))["points"][0]
    values = browser.run(
        "return [...document.querySelectorAll('data')].map(d => [d.dataset.metric, +d.value])"
    )
    assert values == [[name, point["metrics"][name]["mean"]] for name, _ in values]
    assert browser.texts("#fingerprint") == point["fingerprints"][:1]


def run_to(browser, condition):
    field = browser.find("#condition")
    field.clear()
    field.send_keys(condition, Keys.ENTER)
    return browser.texts("#clock")[0], browser.texts("#verdict")[0]


def test_running_to_a_condition_and_following_a_customer(browser, show):
    # Arrivals at 1 3 4 10 17 18 19 20; the first three leave at 6, 10 and 11.
    show(SCENARIOS / "ten_customers.toml")
    assert run_to(browser, "server.queue_length > 1") == ("4", "")
    assert "Choose from: server." in run_to(browser, "server.length > 1")[1]
    assert "does not happen" in run_to(browser, "server.queue_length > 9")[1]
    browser.find("#scene [data-node=server] .name").click()
    assert browser.texts("#details [data-customer]") == ["1", "2", "3"]
    browser.find("#details [data-customer='3']").click()
    assert browser.texts("#subject") == ["Customer 3"]
    cells = browser.texts(".journey tr > *")[3:]
    assert cells == ["door", "4", "0", "server", "4", "7 service after 6", "exit", "11", "0"]
    assert run_to(browser, "not server.in_system and 2 * 6 < now <= 100") == ("14", "")
    browser.find("#last .signal").click()
    causes = [text.partition(" to ")[0] for text in browser.texts("#causes li")]
    assert causes[:4] == ["ready 11", "ready 10", "ready 6", "customer 1"]


def test_a_click_on_a_customer_in_the_picture_chooses_it(browser, show):
    show(SCENARIOS / "ten_customers.toml")
    run_to(browser, "now >= 3")
    body = browser.find("#scene [data-node=server] .body")
    scale = browser.run("return scene.getCTM().a")
    # The only server is at the right of the row below the name.
    pointer = ActionChains(browser.driver).move_to_element_with_offset(body, 63 * scale, 6 * scale)
    pointer.click().perform()
    assert browser.texts("#subject") == ["Customer 1"]


def test_playing_runs_to_the_end(browser, show):
    show(SCENARIOS / "ten_customers.toml")
    browser.press("++++++", Keys.SPACE)
    browser.wait_for("#step", "signal 40 of 40")
    browser.wait_for("#clock", "35")
    assert browser.find("#play").get_attribute("aria-label") == "Play"


def test_a_composite_closes_and_opens(browser, show):
    show(SCENARIOS / "call_centre.toml", "--replications", "2")
    opened = browser.texts(".box .name")
    assert "agents" in opened
    browser.find("[data-toggle=centre]").click()
    assert set(browser.texts(".box .name")) - set(opened) == {"centre"}
    assert "agents" not in browser.texts(".box .name")
    browser.press(Keys.ENTER)
    assert browser.texts(".box .name") == opened


@pytest.mark.parametrize(
    ("template", "words"), [(Queue(service=9), "5,000 waiting"), (Delay(delay=9), "5,001 inside")]
)
def test_a_line_of_thousands_is_a_few_and_a_number(browser, tmp_path, template, words):
    crowd = Network()
    crowd.add("door", Generator(times=[1], batch=5001, to="desk"))
    crowd.add("desk", template)
    animate(crowd, until=2).save(tmp_path / "crowd.html")
    browser.open(tmp_path / "crowd.html")
    browser.wait_for(".box")
    browser.run("""
        const pen = CanvasRenderingContext2D.prototype, {fillText, arc} = pen;
        window.drawn = {texts: [], dots: 0};
        pen.fillText = function (...all) { drawn.texts.push(all[0]); fillText.apply(this, all); };
        pen.arc = function (...all) { drawn.dots++; arc.apply(this, all); };
    """)
    browser.press(Keys.END)
    browser.wait_for("#clock", "2")
    drawn = browser.run("return drawn")
    assert words in drawn["texts"]
    assert 2 < drawn["dots"] / drawn["texts"].count(words) < 15


def assert_tidy(browser, page, model, **settings):
    animate(model, max_signals=200, **settings).save(page)
    assert browser.open(page) == ([], [])
    for width in (1366, 360):
        browser.resize(width)
        browser.wait_for(".box")
        browser.texts(".box")  # The layout follows a frame later.
        assert browser.run(_CLASHES) == []
    assert browser.messages() == []


@pytest.mark.parametrize("path", sorted(SCENARIOS.glob("*.toml")), ids=lambda path: path.stem)
def test_nothing_overlaps_on_a_laptop_or_a_phone(browser, tmp_path, path):
    brief = {"replications": 1, "precision": {}, "max_replications": None, "sweep": {}}
    assert_tidy(browser, tmp_path / "page.html", load(path), baseline="first", **brief)


@pytest.mark.parametrize(
    "template",
    [
        ProductionLine(services=[1, 2, 1], machines=[2, 3, 1], buffer=3),
        JacksonNetwork(service_rates=[2, 2, 2], routing=[[0.2, 0.3, 0.3]] * 3),
        Queue(service=1, to="inner"),
    ],
    ids=["nested", "dense", "loop"],
)
def test_no_wire_runs_through_a_box(browser, tmp_path, template):
    tangle = Network()
    tangle.add("door", Generator(times=[1], to="inner"))
    tangle.add("inner", template)
    assert_tidy(browser, tmp_path / "page.html", tangle, until=10)


def test_the_check_for_overlaps_notices_one(browser, show):
    show(SCENARIOS / "ten_customers.toml")
    browser.run(
        "for (const box of document.querySelectorAll('.box')) box.removeAttribute('transform')"
    )
    assert "server is covered" in browser.run(_CLASHES)


def test_names_and_payloads_stay_text(browser, show, tmp_path):
    name = """</script><img src=x onerror='alert(1)'> "q" &amp; `診察`"""
    quoted = json.dumps(name, ensure_ascii=False)
    path = tmp_path / "odd.toml"
    path.write_text(
        f"title = {quoted}\n[run]\nuntil = 5\n"
        f"[nodes.door]\ntype = 'Generator'\ntimes = [1]\nkind = {quoted}\nto = {quoted}\n"
        f"[nodes.{quoted}]\ntype = 'Queue'\nservice = 9\n",
        encoding="utf-8",
    )
    show(path)
    browser.press(Keys.END)
    browser.wait_for("#last", name)
    browser.find("#last .signal").click()
    assert "<img src=x" in facts(browser)["payload"]
    assert browser.texts("head title, h1") == [name, name]
    assert name in browser.texts("#legend li")
    assert browser.texts("img") == []


def test_a_failing_run_still_writes_the_page(browser, show, tmp_path):
    path = tmp_path / "fails.toml"
    path.write_text(
        "[run]\nuntil = 5\n[nodes.door]\ntype = 'Generator'\ntimes = [1]\nto = 'desk'\n"
        "[nodes.desk]\ntype = 'Queue'\nservice = \"attribute('size')\"\n"
    )
    show(path, status=1)
    assert "size" in browser.texts("#failure")[0]
