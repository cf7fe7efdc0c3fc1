"""How soon `actorsim view` shows figures, and how smoothly the viewer plays a large recording.

python tests/benchmarks/workbench.py
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from browsers import chromium

from actorsim import Generator, Network, Queue, animate, exponential

BANK = Path(__file__).parents[2] / "scenarios" / "bank.toml"
_CHANGE = """
const [value, done] = arguments, slider = document.querySelector("#controls [type=range]");
const began = performance.now();
new MutationObserver((_, observer) => {
    observer.disconnect();
    requestAnimationFrame(() => done(performance.now() - began));
}).observe(headlines, {subtree: true, childList: true, characterData: true});
slider.value = value;
slider.dispatchEvent(new Event("input"));
"""
_PLAY = """
const [speed, done] = arguments, frames = [];
document.getElementById("time").value = 7000;
document.getElementById("time").dispatchEvent(new Event("input"));
document.getElementById("speed").value = speed;
play.click();
const note = (now) => {
    if (frames.push(now) < 2 || now - frames[0] < 3000) return requestAnimationFrame(note);
    if (play.matches(".playing")) play.click();
    done(frames.slice(1).map((each, place) => each - frames[place]));
};
requestAnimationFrame(note);
"""


def first_figures(browser):
    began = time.perf_counter()
    command = [sys.executable, "-m", "actorsim", "view", str(BANK), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().strip()
            print(f"the address is printed after {time.perf_counter() - began:.2f} s")
            browser.driver.get(address)
            browser.wait_for("#headlines data")
            print(f"the first figures show after {time.perf_counter() - began:.2f} s")
            delays = []
            for staff in (4, 5, 6, 4, 3):
                browser.wait_for("#status", "Finished")
                delays.append(browser.driver.execute_async_script(_CHANGE, staff))
            middle, most = statistics.median(delays), max(delays)
            print(f"after a change: median {middle:.0f} ms, at most {most:.0f} ms")
        finally:
            server.terminate()


def script_seconds(browser):
    metrics = browser.driver.execute_cdp_cmd("Performance.getMetrics", {})["metrics"]
    return next(each["value"] for each in metrics if each["name"] == "TaskDuration")


def smoothness(browser, folder):
    line = Network()
    line.add("door", Generator(interarrival=exponential(mean=1), to="stage1"))
    for number in range(1, 200):
        to = f"stage{number + 1}" if number < 199 else None
        line.add(f"stage{number}", Queue(service=exponential(mean=0.7), to=to))
    page = Path(folder, "line.html")
    began = time.process_time()
    animate(line, until=1000).save(page)
    spent, size = time.process_time() - began, page.stat().st_size / 1e6
    print(f"200 nodes, 100,000 signals: made in {spent:.1f} s of CPU, {size:.1f} MB")
    browser.open(page)
    browser.wait_for("#step", "100,000")
    browser.driver.execute_cdp_cmd("Performance.enable", {"timeDomain": "threadTicks"})
    for name, speed in (("the first speed", 0), ("64 times that", 6)):
        before = script_seconds(browser)
        gaps = browser.driver.execute_async_script(_PLAY, speed)
        work = 1000 * (script_seconds(browser) - before) / len(gaps)
        print(
            f"at {name}: {1000 / statistics.mean(gaps):.0f} frames a second, the longest "
            f"{max(gaps):.0f} ms; {work:.1f} ms of the page's CPU a frame"
        )


if __name__ == "__main__":
    for browser in chromium():
        browser.resize(1366)
        first_figures(browser)
        with tempfile.TemporaryDirectory() as folder:
            smoothness(browser, folder)
