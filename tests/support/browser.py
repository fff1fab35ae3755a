"""The Chromium on PATH, driven by playwright. A script error or a breach of the CSP fails the test."""

import os
import shutil
from contextlib import asynccontextmanager
from pathlib import Path

from playwright.async_api import async_playwright, expect

__all__ = ["DESK", "PHONE", "WALL", "assert_accessible", "expect", "log_in", "open_browser"]

PHONE, DESK, WALL = (390, 844), (1366, 768), (1920, 1080)

# Only ever reached by a test that has already failed.
_TIMEOUT_MS = 60_000
# A refusal or a stopped server is the browser's news, not the page's mistake.
_NETWORK_NOISE = ("Failed to load resource", "WebSocket connection to")
# The headless shell is Chromium with no window of its own to draw, and needs half the processor time.
_PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
_NODE_MODULES = Path(__file__).parents[2] / "node_modules"
_AXE = _NODE_MODULES / "axe-core" / "axe.min.js"
# axe-core can hold a page for so long that it takes its link for lost, and refuses clicks until it is back.
_UNTIL_LIVE = """async () => {
  const { link } = await import(new URL("live/link.js", document.querySelector("script[type=module]").src));
  do await new Promise((resolve) => setTimeout(resolve, 50));
  while (!link.live);
}"""

# Each test starts Playwright's driver, which would compile its 7 MB of scripts again.
os.environ.setdefault("NODE_COMPILE_CACHE", str(_NODE_MODULES / ".cache" / "playwright"))
expect.set_options(timeout=_TIMEOUT_MS)


class Browser:
    def __init__(self, chromium):
        self._chromium = chromium
        self.problems = []

    async def open(self, url, *, locale="en-GB", size=WALL, script=None):
        """A page with cookies of its own. Its zone is no site's, so a time in the browser's zone shows."""
        context = await self._chromium.new_context(
            locale=locale, timezone_id="Pacific/Auckland", viewport={"width": size[0], "height": size[1]}
        )
        context.set_default_timeout(_TIMEOUT_MS)
        context.on("console", self._note)
        context.on(
            "weberror", lambda report: self.problems.append(report.error.stack or report.error.message)
        )
        if script:
            await context.add_init_script(script)
        page = await context.new_page()
        await page.goto(url)
        return page

    def _note(self, message):
        """Chromium reports a breach of the CSP as a console error."""
        if message.type == "error" and not message.text.startswith(_NETWORK_NOISE):
            self.problems.append(message.text)


@asynccontextmanager
async def open_browser():
    path = next(filter(None, map(shutil.which, _PROGRAMS)), None)
    assert path, "the browser tests need chromium on PATH"
    async with async_playwright() as playwright:
        chromium = await playwright.chromium.launch(
            executable_path=path, args=["--disable-gpu"], ignore_default_args=["--hide-scrollbars"]
        )
        browser = Browser(chromium)
        try:
            yield browser
        except Exception as failure:
            failure.add_note(f"errors in the browser: {browser.problems}")
            raise
        finally:
            await chromium.close()
        assert not browser.problems, browser.problems


async def log_in(page, name, password):
    await page.locator("input[name=name]").fill(name)
    await page.locator("input[name=password]").fill(password)
    await page.keyboard.press("Enter")


async def assert_accessible(page):
    """axe-core finds nothing serious or critical on the page as it stands now."""
    was_live = await page.evaluate("document.body.dataset.link === 'live'")
    # Evaluated, because the pages' security policy refuses a script tag.
    if not await page.evaluate("'axe' in window"):
        await page.evaluate(_AXE.read_text("utf-8"))
    found = await page.evaluate("axe.run({ resultTypes: ['violations'], preload: false })")
    serious = [
        f"{violation['id']}: {node['html'][:200]}: {node['failureSummary']}"
        for violation in found["violations"]
        if violation["impact"] in {"serious", "critical"}
        for node in violation["nodes"][:3]
    ]
    assert not serious, "\n".join([page.url, *serious])
    if was_live:
        await page.evaluate(_UNTIL_LIVE)
