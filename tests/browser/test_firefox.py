"""The main path in Firefox: from a dark crossing to the lifted order, each step by its own role."""

from pzsdiag.runtime.listening import Address
from tests.browser.test_faults import DARK_RUN, ON_CALL, PEOPLE
from tests.support.accounts import PASSWORD, add_account, log_in
from tests.support.crossing import crossing_in, operate
from tests.support.firefox import open_firefox
from tests.support.server import running_server


async def change_user(firefox, name):
    await firefox.click("#header .user")
    await firefox.click("#user-menu button", "Odhlásit se")
    await firefox.submit(name=name, password=PASSWORD)


async def test_from_a_dark_crossing_to_the_lifted_order(tmp_path):
    data = tmp_path / "data"
    for name, (role, display_name) in PEOPLE.items():
        add_account(data, name, role, display_name)
    async with open_firefox(tmp_path / "profile") as firefox, crossing_in(tmp_path, ON_CALL) as field:
        async with running_server(field.site, data) as server:
            await log_in(server.api, "viewer")
            await firefox.open(server.url)
            await firefox.submit(name="novak", password=PASSWORD)
            await firefox.shows('[data-id="P3376"][data-aspect="open"]')
            await operate(field, server.api, *DARK_RUN)
            await firefox.click("#alarm-line a.text", "P3376.*74,557.*Jízda bez výstrahy")
            await firefox.shows("main svg text", "BC5-J1")
            await firefox.click("#alarm-line button", "Potvrdit")
            await firefox.shows("dialog blockquote", "P3376 BC5 v km.74,557 na trati Lovosice")
            await firefox.click("dialog label", "Pohotovost Lovosice")
            await firefox.click("dialog label", "rozkaz Op")
            await firefox.submit(note="od vlaku 6104")
            await firefox.click("#header a", "Předávka")
            await firefox.click("main button", "Předat službu")
            await firefox.submit(to="Eva Dvořáková", note="údržba je na cestě")
            await change_user(firefox, "dvorakova")
            await firefox.shows(".handover", "předává Jiří Novák.*Pohotovost Lovosice.*od vlaku 6104")
            await firefox.click("main button", "Převzít službu")
            await firefox.submit()
            await firefox.shows(".handover", "Službu má Eva Dvořáková")
        await firefox.shows('body[data-link="lost"]')

        async with running_server(field.site, data, listen=Address.parse(server.url.removeprefix("http://"))):
            await firefox.shows('body[data-link="live"]')
            await change_user(firefox, "svoboda")
            await firefox.click(".handover a", "Jízda bez výstrahy")
            await firefox.click("main button", "Uzavřít poruchu")
            await firefox.submit(cause="vadné relé", repair="relé vyměněno")
            await change_user(firefox, "dvorakova")
            await firefox.click("#header a", "Přehled")
            await firefox.shows('[data-id="P3376"] .fault-flag', "⚑Op")
            await firefox.click("#alarm-line button", "Zrušit opatření")
            await firefox.submit()
            await firefox.shows("#alarm-line", "^Žádné alarmy$")
