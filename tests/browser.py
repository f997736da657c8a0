"""A real Chromium for tests of pages: the one named by FIRMCAP_TESTS_CHROMIUM, or else the one on PATH.

Import both fixtures into a test module: `from tests.browser import browser, tab  # noqa: F401`.
"""

import os
import shutil
from dataclasses import dataclass, field
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import Page, sync_playwright

from tests.needs import missing

COMMANDS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def chromium_path():
    setting = os.environ.get("FIRMCAP_TESTS_CHROMIUM")
    for command in [setting] if setting else COMMANDS:
        if path := shutil.which(command):
            return path
    return missing("Chromium is absent (put it on PATH, or name it in FIRMCAP_TESTS_CHROMIUM)")


@dataclass
class Tab:
    """A page, with every address asked for and everything that went wrong, in it or in pages that it opened."""

    page: Page
    requests: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


# Per module, as Playwright keeps an event loop running that would break later tests' asyncio.run.
@pytest.fixture(scope="module")
def browser():
    path = chromium_path()
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture
def tab(browser):
    """A fresh tab on a closed network: a request beyond this machine is recorded, then refused."""
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        context.set_default_timeout(60_000)
        context.route(lambda url: urlsplit(url).hostname not in (None, "127.0.0.1", "localhost"), _refuse)
        opened = Tab(context.new_page())
        errors = opened.errors
        context.on("request", lambda request: opened.requests.append(request.url))
        context.on("console", lambda message: errors.append(message.text) if message.type == "error" else None)
        context.on("weberror", lambda failure: errors.append(str(failure.error)))
        context.on("dialog", lambda dialog: (errors.append(f"dialog: {dialog.message}"), dialog.dismiss()))
        yield opened


def _refuse(route):
    route.abort()
