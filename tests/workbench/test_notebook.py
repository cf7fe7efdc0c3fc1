"""The example notebook, in a real Jupyter kernel."""

import nbformat
import pytest
from models import ROOT
from nbclient import NotebookClient

from actorsim import Generator, Network

# A short run stays in one process, so this one takes its time and says where it ran.
IN_WORKERS = """
import os, time

@attrs.define
class Witness(Process):
    def start(self):
        time.sleep(0.25)
        self.increment("elsewhere", int(os.getpid() != kernel))

kernel = os.getpid()
bank.add("witness", Witness())
shared = bank.run(until=420, drain=True, replications=12, jobs=2)
assert shared["witness.elsewhere"].mean > 0
assert shared.fingerprints == result.fingerprints[:12]
"""


@pytest.mark.slow
def test_the_example_shows_a_diagram_a_table_and_the_viewer(browser, tmp_path):
    notebook = nbformat.read(ROOT / "docs" / "bank.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(IN_WORKERS))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    diagram, table, viewer = (output["data"] for output in outputs)
    assert "greeter" in diagram["image/svg+xml"]
    assert "wait.mean" in table["text/html"]
    page = tmp_path / "cell.html"
    page.write_text(f"<!doctype html><meta charset=utf-8>{viewer['text/html']}", encoding="utf-8")
    assert browser.open(page) == ([], [])
    browser.driver.switch_to.frame(browser.find("iframe"))
    browser.wait_for(".box", "Greeter")
    browser.find("#forward").click()
    browser.wait_for("#step", "signal 1 of")


def test_a_network_that_is_not_yet_whole_shows_as_text():
    network = Network()
    network.add("door", Generator(interarrival=1, to="clerks"))
    assert network._repr_svg_() is None
