"""What holds for every page in routes.js: it opens, it is all Czech, it is accessible, and it fits."""

import asyncio
import re
import tomllib
from urllib.parse import quote

import pytest

from tests.support import morning
from tests.support.alarms import fault
from tests.support.browser import DESK, PHONE, assert_accessible, expect
from tests.support.crossing import WIRING
from tests.support.panel import link_is
from tests.support.waiting import free_port

PERIOD = "from=2026-03-02T05:00:00Z&to=2026-03-02T06:00:00Z"
# These addresses are in people's bookmarks and in notifications that were sent long ago.
RELEASED = """
    / /line /crossing/:id /alarms /alarms/aside /alarms/history /alarms/audit /passages /findings /events
    /diagram /report /passage/:passage /finding/:finding /replay /trends /trends/:crossing /health /accounts
    /faults /faults/register /fault/:fault /handover /upload /sources /sources/:id /month
""".split()  # noqa: SIM905
# Words that are rightly the same in both languages.
SHARED_WORDS = {
    *("alarm", "data", "diagram", "export", "minus", "plus", "priority", "reset", "role", "server", "text"),
    *("api", "cet", "csv", "ctrl", "gzip", "min", "modbus", "ods", "plc", "token", "tzvs", "xls", "xlsx"),
    *("zip", "pzsdiag", "english", "čeština"),
}

READ_TEXTS = """() => {
  const shown = document.body.cloneNode(true);
  for (const each of shown.querySelectorAll("noscript, style, code")) each.remove();
  const walker = document.createTreeWalker(shown, NodeFilter.SHOW_TEXT);
  const texts = [document.title];
  while (walker.nextNode()) texts.push(walker.currentNode.data);
  for (const name of ["title", "aria-label", "placeholder", "alt"])
    for (const each of shown.querySelectorAll(`[${name}]`)) texts.push(each.getAttribute(name));
  return texts.join(" ");
}"""
FITS = "[...document.querySelectorAll('html, main')].every((e) => e.scrollWidth <= e.clientWidth)"
OPEN = """async (address) => {
  const before = document.querySelector(".page");
  location.hash = address;
  const isDrawn = (page) => page !== before && !page.ariaBusy && page.querySelector("h1");
  while (!isDrawn(document.querySelector(".page"))) await new Promise((go) => setTimeout(go, 20));
  return (await import("./static/shell/router.js")).failure;
}"""


def words_of(text):
    """Names such as `P3376.warning` and `BC5-J1` are no words."""
    tokens = (token.strip(".,:;") for token in re.findall(r"[\w.:/_-]+", text.lower()))
    return {token for token in tokens if len(token) > 2 and token.isalpha()}


def untranslated(czech, english, site):
    """A word on both versions of a page has no Czech, unless the site's own files gave it as a name."""
    things = (*site.crossing, *site.station, *site.route)
    names = [f"{each.name} {getattr(each, 'line', '')} {getattr(each, 'type', '')}" for each in things]
    names += [source.id for source in site.source]
    return (words_of(czech) & words_of(english)) - words_of(" ".join(names)) - SHARED_WORDS


def test_the_search_for_english_finds_it_inside_a_czech_sentence():
    czech, english = "Zdroj dat BC5 neodpovídá: connection refused", "BC5 is silent: connection refused"
    assert untranslated(czech, english, morning.site()) == {"connection", "refused"}


@pytest.fixture
async def busy(tmp_path):
    """A morning with a short warning, a source that does not answer, and an entry of every kind."""
    sources = tomllib.loads(WIRING.format(port=free_port()))["source"]
    async with morning.serving(tmp_path, now_described_as=morning.described(source=sources)) as server:
        clock, api = server.clock, server.api
        await server.stores.alarms.observe(
            [*morning.results().findings, fault(clock), fault(clock, "equipment-failure", priority=1)]
        )
        await api.alarm("link-lost")
        mains, short = await api.alarm("mains-lost"), await api.alarm("short-warning")
        for path, body in {
            f"alarms/{short['id']}/ack": {},
            f"alarms/{mains['id']}/shelve": {"duration_s": 600},
            "faults/1/told": {"whom": "P1"},
            "faults/1/measure": {"kind": "caution-order"},
            "faults/1/notes": {"note": "P2"},
            "faults/1/close": {"cause": "P3", "repair": "P4"},
            "maintenance": {"crossing": "P3376", "duration_s": 600},
            "tokens": {"name": "P5"},
        }.items():
            status, answer = await api.call("POST", f"/api/v1/{path}", json=body)
            assert status == 200, answer
        yield server


def address_of(path, site):
    passage = morning.short_passage()
    values = {"id": "P3376", "crossing": "P3376", "fault": "1"}
    values |= {"passage": passage.id, "finding": passage.findings[0]}
    if path.startswith("/sources/"):
        values["id"] = "relays"
    filled = re.sub(r":(\w+)", lambda name: quote(values[name[1]], safe=""), path)
    if path == "/line":
        return f"/line?name={quote(site.crossing[0].line)}"
    of_the_morning = path in {"/passages", "/findings", "/events", "/diagram", "/report", "/replay"}
    return f"{filled}?crossing=P3376&{PERIOD}" if of_the_morning else filled


async def test_every_page_opens_in_czech_is_accessible_and_fits_a_phone(browser, busy):
    site = busy.live.site
    czech, english = await asyncio.gather(
        browser.open(busy.url + "/#/none", locale="cs-CZ", size=DESK),
        browser.open(busy.url + "/#/none", size=PHONE),
    )
    await asyncio.gather(link_is(czech, "live"), link_is(english, "live"))
    paths = await czech.evaluate("import('./static/routes.js').then((m) => m.routes.map((r) => r.path))")
    assert set(RELEASED) <= set(paths)
    addresses = [address_of(path, site) for path in paths]
    dead_links = ["/crossing/P0", "/passage/P0", "/finding/P0", "/trends/P0", "/fault/0", "/line?name=P0"]

    problems = []
    for address in (*addresses, *dead_links):
        failures = await asyncio.gather(*(page.evaluate(OPEN, address) for page in (czech, english)))
        assert failures == (["data"] * 2 if address in dead_links else [None] * 2), address
        texts = await asyncio.gather(*(page.evaluate(READ_TEXTS) for page in (czech, english)))
        problems += [f"{address}: {word!r} has no Czech" for word in untranslated(*texts, site)]
        if not await english.evaluate(FITS):
            problems.append(f"{address} is wider than a phone")
        if address not in dead_links[1:]:
            await assert_accessible(czech)
    assert not problems, "\n".join(problems)
    await expect(english.locator("#alarm-line")).to_be_in_viewport(ratio=0.99)
