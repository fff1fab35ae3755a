"""The Firefox on PATH, driven over WebDriver BiDi. Playwright works only with a Firefox build of its own."""

import asyncio
import json
import shutil
from contextlib import asynccontextmanager
from itertools import count

import aiohttp

from tests.support.waiting import eventually

_PREFERENCES = {
    "intl.accept_languages": "cs",
    # It asks nothing of the outside world.
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "dom.ipc.processPrelaunch.enabled": False,
}
_FIND = """(selector, pattern) => {
  const matches = (each) => each.checkVisibility() && new RegExp(pattern, "s").test(each.textContent);
  const found = [...document.querySelectorAll(selector)].find(matches);
  found?.scrollIntoView({ block: "nearest" });
  return found;
}"""


class Firefox:
    """One tab, used with real clicks and keys. An element is a selector and a pattern for its text."""

    def __init__(self, socket):
        self._socket, self._numbers, self._tab = socket, count(1), None
        self.problems = []

    async def start(self):
        await self._ask("session.new", capabilities={})
        await self._ask("session.subscribe", events=["log.entryAdded"])
        self._tab = (await self._ask("browsingContext.create", type="tab"))["context"]
        await self._ask(
            "browsingContext.setViewport", context=self._tab, viewport={"width": 1366, "height": 768}
        )

    async def open(self, url):
        await self._ask("browsingContext.navigate", context=self._tab, url=url, wait="complete")

    async def shows(self, selector, pattern=""):
        """Waits for the element."""

        async def find():
            answer = await self._ask(
                "script.callFunction",
                functionDeclaration=_FIND,
                arguments=[{"type": "string", "value": each} for each in (selector, pattern)],
                target={"context": self._tab},
                awaitPromise=False,
            )
            return answer["result"].get("sharedId")

        try:
            return await eventually(find)
        except TimeoutError:
            raise AssertionError(f"no {selector} shows {pattern!r}; errors: {self.problems}") from None

    async def click(self, selector, pattern=""):
        origin = {"type": "element", "element": {"sharedId": await self.shows(selector, pattern)}}
        press = [{"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp")]
        await self._act("pointer", [{"type": "pointerMove", "x": 0, "y": 0, "origin": origin}, *press])

    async def submit(self, **fields):
        """Types into the form on show, and sends it."""
        for name, text in fields.items():
            await self.click(f"form.command [name={name}]")
            await self._act(
                "key", [{"type": kind, "value": key} for key in text for kind in ("keyDown", "keyUp")]
            )
        await self.click("form.command button.primary")
        await self.shows("body:not(:has(form.command))")

    async def screenshot(self):
        """A PNG, in base 64."""
        return (await self._ask("browsingContext.captureScreenshot", context=self._tab))["data"]

    async def _act(self, device, actions):
        source = {"type": device, "id": device, "actions": actions}
        await self._ask("input.performActions", context=self._tab, actions=[source])

    async def _ask(self, method, **params):
        number = next(self._numbers)
        await self._socket.send_json({"id": number, "method": method, "params": params})
        while (message := await self._socket.receive_json(timeout=120)).get("id") != number:
            if message["params"].get("level") == "error":
                self.problems.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]


@asynccontextmanager
async def open_firefox(profile):
    """In Czech. A script error fails the test."""
    path = shutil.which("firefox-esr") or shutil.which("firefox")
    assert path, "the browser tests need firefox-esr on PATH"
    profile.mkdir()
    settings = (
        f"user_pref({json.dumps(name)}, {json.dumps(value)});" for name, value in _PREFERENCES.items()
    )
    (profile / "user.js").write_text("\n".join(settings))
    flags = ("--headless", "--no-remote", "--remote-debugging-port=0", f"--profile={profile}")
    silent = asyncio.subprocess.DEVNULL
    process = await asyncio.create_subprocess_exec(path, *flags, stdout=silent, stderr=silent)
    try:
        announced = profile / "WebDriverBiDiServer.json"
        await eventually(lambda: announced.exists() and announced.read_text().strip().endswith("}"))
        address = f"ws://127.0.0.1:{json.loads(announced.read_text())['ws_port']}/session"
        async with aiohttp.ClientSession() as session, session.ws_connect(address) as socket:
            firefox = Firefox(socket)
            await firefox.start()
            yield firefox
            assert not firefox.problems, firefox.problems
    finally:
        process.terminate()
        await process.wait()
