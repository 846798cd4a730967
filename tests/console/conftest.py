import contextlib
import os
import shutil

import pytest

from console.bench import Console, chromium_flags


@pytest.fixture
def console(tmp_path):
    """Starts a console on a simulated box, in this process."""
    with contextlib.ExitStack() as opened:
        yield lambda scenario="", **options: opened.enter_context(
            Console(tmp_path, scenario, **options)
        )


@pytest.fixture(scope="module")
def browser(need):
    found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    path = need(os.environ.get("ISOKIN_CHROMIUM") or next(filter(None, found), None), "Chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=chromium_flags())
        yield browser
        browser.close()
