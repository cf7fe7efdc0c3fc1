"""Headless Chromium, for the tests of pages."""

import json
import os
import shutil
import time

import pytest

_FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--disable-dev-shm-usage"),
)


class Browser:
    def __init__(self, driver):
        self.run = driver.execute_script
        self.driver = driver

    def open(self, place, width=1366):
        """Load a file or address. Return the console's messages and all else that it asked for."""
        driver = self.driver
        address = place if isinstance(place, str) else place.as_uri()
        self.resize(width)
        driver.get("about:blank")
        driver.get_log("browser")
        driver.get_log("performance")
        driver.get(address)
        events = [json.loads(line["message"])["message"] for line in driver.get_log("performance")]
        sent = [event for event in events if event["method"] == "Network.requestWillBeSent"]
        urls = {event["params"]["request"]["url"] for event in sent} - {address}
        return self.messages(), [url for url in urls if not url.startswith("data:")]

    def resize(self, width):
        screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)

    def messages(self):
        return [line["message"] for line in self.driver.get_log("browser")]

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def texts(self, selector):
        """Return the text of each element that matches, once the next frame has been drawn."""
        self.driver.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0]))")
        return self.run(
            "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)", selector
        )

    def wait_for(self, selector, text=""):
        deadline = time.monotonic() + 60
        while not any(text in each for each in self.texts(selector)):
            assert time.monotonic() < deadline, (self.texts(selector), self.messages())
            time.sleep(0.05)

    def press(self, *keys):
        from selenium.webdriver import ActionChains

        ActionChains(self.driver).send_keys(*keys).perform()


def chromium():
    """Yield a Browser, for a fixture."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    chromedriver = shutil.which("chromedriver")
    if not (program and chromedriver):
        give_up = pytest.fail if "CI" in os.environ else pytest.skip
        give_up("needs chromium and chromedriver on PATH (Debian: chromium, chromium-driver)")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = program
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in (*_FLAGS, *["--no-sandbox"] * as_root):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(chromedriver)) as driver:
        yield Browser(driver)
