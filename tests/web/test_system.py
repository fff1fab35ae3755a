"""The System page's facts, and the reloading of the site."""

import signal

import pytest

from pzsdiag.core.errors import InputError
from pzsdiag.site.changes import changes_between
from pzsdiag.site.loader import load_site
from tests.support.alarms import site_with, violation
from tests.support.crossing import write_site
from tests.support.process import ServerProcess
from tests.support.server import api_at, running_server
from tests.support.waiting import eventually, free_port


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new, 1))


def told(change):
    return [
        (each["change"], each["table"], each["id"], [tuple(key.values()) for key in each["keys"]])
        for each in change["changes"]
    ]


async def test_each_reload_is_audited_with_what_it_changed_and_a_broken_file_changes_nothing(tmp_path):
    path = write_site(tmp_path)
    async with ServerProcess("serve", path, "--data", tmp_path / "data") as server, api_at(server.url) as api:
        edit(path, "dp = 12.6", "dp = 22.6")
        status, change = await api.call("POST", "/api/v1/site/reload")
        assert (status, told(change)) == (
            200,
            [("changed", "crossing", "P3376", [("design.dp", "12.6", "22.6")])],
        )

        edit(path, "edges", "edgse")
        status, refusal = await api.call("POST", "/api/v1/site/reload")
        assert (status, "edgse" in refusal["error"]) == (400, True)
        assert (await api.get("site"))["version"] == change["version"]

        edit(path, "edgse", "edges")
        server.send(signal.SIGHUP)
        await eventually(lambda: api.all("audit", by="signal SIGHUP", action="site-reload"))
        assert [each["action"] for each in await api.all("audit", by="local")] == [
            "site-reload",
            "site-refused",
        ]

    edit(path, 'speeds = "60"', 'speeds = "50"')
    for _ in range(2):
        async with running_server(load_site(path), tmp_path / "data") as restarted:
            history = (await restarted.api.get("system"))["site"]["history"]
            assert [each["kind"] for each in history] == ["start", "reload", "refused", "reload", "start"]
            assert told(history[0]) == [
                ("changed", "crossing", "P3376", [("approach.odd.speeds", '"60"', '"50"')])
            ]
            assert (await restarted.api.call("POST", "/api/v1/site/reload"))[0] == 409


def test_a_changed_address_is_told_without_its_value():
    old = site_with({"id": "a", "url": "json://me:one@127.0.0.1"}, {"id": "b", "url_env": "B"})
    new = site_with({"id": "a", "url": "json://me:two@127.0.0.1"}, {"id": "c", "url_env": "C"}, shifts=[7])
    changes = changes_between(old, new)
    assert [(each.change, each.table, each.id) for each in changes] == [
        ("changed", "notify", "a"),
        ("removed", "notify", "b"),
        ("added", "notify", "c"),
        ("changed", "server", ""),
    ]
    assert "me:" not in repr(changes)


async def test_the_state_of_the_disk_the_recipients_and_the_pair(tmp_path):
    site = site_with(
        {"id": "duty", "url": f"json://127.0.0.1:{free_port()}"}, peer_url=f"http://127.0.0.1:{free_port()}"
    )
    async with running_server(site, tmp_path) as server:
        await eventually(lambda: server.stores.alarms.peer_watch.answers is not None)
        assert (await server.api.get("system"))["recipients"] == [
            {"name": "duty", "waiting": 0, "failure": None}
        ]
        await server.stores.alarms.observe([violation(server.clock)])
        await eventually(lambda: server.stores.alarms.outbox.states(server.clock.now())[0].failure)
        system = await server.api.get("system")
    assert (system["pair"]["answers"], system["pair"]["failure"]["cs"]) == (False, "neodpovídá")
    assert "refused" in system["recipients"][0]["failure"]["en"]
    assert system["archive"] is None
    assert system["disk"]["free_bytes"] > 0
    assert system["disk"]["stores"]["journal"] > 0


@pytest.mark.parametrize(
    ("more", "problem"),
    [
        ('[[on_call]]\nname = "N"\nlines = ["Lovosice - Ceska Lipa"]', "there is no line"),
        ('[server]\nshifts = ["25:00"]', "not a time of day"),
        ("[server]\nshifts = []", "at least 1"),
        ('[server]\nnavigation_url = "javascript:{latitude},{longitude}"', "must be an https"),
        ('[server.sign_on]\nuser_header = "X User"', "not the name of a header"),
    ],
)
def test_a_slip_in_the_settings_of_the_duty_is_named(tmp_path, more, problem):
    with pytest.raises(InputError, match=problem):
        load_site(write_site(tmp_path, more))


def test_shifts_may_be_written_as_people_write_them(tmp_path):
    site = load_site(write_site(tmp_path, '[server]\nshifts = [22, "5.30", 14:00:00]'))
    assert site.server.shifts == ("05:30", "14:00", "22:00")
