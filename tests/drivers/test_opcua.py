"""The OPC UA driver against an asyncua server."""

import asyncio
import hashlib
import re
import subprocess
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from asyncua import ua
from cryptography import x509

from pzsdiag.core.times import MILLISECOND, SECOND
from tests.support.field import watching
from tests.support.opcua_device import NAMESPACE, PASSWORD, make_identity, quick, timed_change
from tests.support.waiting import eventually

pytestmark = [pytest.mark.asyncio(loop_scope="module"), pytest.mark.usefixtures("quick_rounds")]
YEARS_26 = 26 * 365 * 86400


def clock_ahead(seconds):
    def edit(response):
        response.ResponseHeader.Timestamp += timedelta(seconds=seconds)
        if isinstance(response, ua.PublishResponse):
            response.Parameters.NotificationMessage.PublishTime += timedelta(seconds=seconds)

    return edit


async def test_a_baseline_is_timed_at_receipt_and_a_still_relay_stays_good(plc, responses):
    node, point = await plc.add()
    await plc.set(node, True, lead=-86400)
    services = set()
    responses.append(lambda response: services.add(type(response).__name__.removesuffix("Response")))
    async with watching(quick(plc.url, {"x": point | {"invert": True}})) as watch:
        started = watch.now()
        baseline = await watch.sees("x", 0)
        await eventually(lambda: watch.field.confirmed_until() > baseline.time + SECOND // 4)
    assert started < baseline.time
    assert (watch.values("x"), watch.states("link"), watch.states("clock")) == ([0], [True], [True])
    assert not plc.sessions
    assert services == {
        *("OpenSecureChannel", "CreateSession", "ActivateSession", "CloseSession"),
        *("CreateSubscription", "CreateMonitoredItems", "Publish", "Read"),
    }


async def test_three_toggles_in_one_interval_keep_their_order_and_the_granted_rate(plc, responses):
    def grant_slower(response):
        if isinstance(response, ua.CreateMonitoredItemsResponse):
            response.Results[0].RevisedSamplingInterval = 750

    responses.append(grant_slower)
    node, point = await plc.add()
    async with watching(quick(plc.url, {"x": point})) as watch:
        await watch.sees("x", 0)
        for value in (True, False, True):
            await plc.set(node, value)
        await eventually(lambda: watch.values("x") == [0, 1, 0, 1])
    toggles = watch.of("x")[1:]
    # On a busy machine the server's clock is known so loosely that the toggles may share the time of receipt.
    assert toggles[0].time <= toggles[1].time <= toggles[2].time
    assert all(toggle.uncertainty >= 750 * MILLISECOND for toggle in toggles)


@pytest.mark.parametrize(("server", "stamp"), [(0, 0), (0.7, 0.7), (-0.7, -0.7), (0, 0.7), (0, -0.7)])
async def test_a_small_offset_never_puts_the_truth_outside_the_uncertainty(plc, responses, server, stamp):
    responses.append(clock_ahead(server))
    node, point = await plc.add()
    async with watching(quick(plc.url, {"x": point})) as watch:
        await timed_change(watch, plc, node, True, lead=stamp)
    assert watch.states("clock") == [True]


@pytest.mark.parametrize("lead", [None, -YEARS_26, 3600])
async def test_a_missing_or_absurd_source_time_gives_way_to_receipt(plc, lead):
    node, point = await plc.add()
    async with watching(quick(plc.url, {"x": point})) as watch:
        await timed_change(watch, plc, node, True, lead=lead)
        assert watch.states("clock") == [True, False]
        await timed_change(watch, plc, node, False)
    assert watch.states("clock") == [True, False, True]


async def test_a_server_in_the_year_2000_is_one_clock_condition_until_it_is_set(plc, responses, monkeypatch):
    monkeypatch.setattr("pzsdiag_drivers.opcua.timing._SAMPLES_KEPT", SECOND // 5)
    responses.append(clock_ahead(-YEARS_26))
    node, point = await plc.add()
    async with watching(quick(plc.url, {"x": point})) as watch:
        await timed_change(watch, plc, node, True, lead=-YEARS_26)
        assert watch.field.confirmed_until() > watch.field.status["plc"].since - 10 * SECOND
        responses.clear()
        await eventually(lambda: watch.states("clock") == [False, True])
    assert "s behind" in watch.told("clock")[0].cause


async def test_an_unknown_node_spoils_only_itself_and_is_found_when_it_appears(plc):
    _, known = await plc.add()
    points = {"x": known, "late": {"node": f"nsu={NAMESPACE};s=late"}, "alien": {"node": "nsu=urn:other;i=1"}}
    points["text"] = (await plc.add("free"))[1]
    async with watching(quick(plc.url, points)) as watch:
        await watch.sees("x", 0)
        await watch.polls()
        await plc.add(True, "late")
        await watch.sees("late", 1)
    assert [watch.values(name) for name in points] == [[0], [None, 1], [None], [None]]
    causes = {one.point: one.cause for one in watch.told("point") if not one.ok}
    assert "no such node" in causes["late"]
    assert "no namespace urn:other" in causes["alien"]
    assert "not a number" in causes["text"]
    assert watch.states("point") == [False, False, False, True]


@pytest.mark.parametrize(
    ("value", "status"), [(None, "BadDeviceFailure"), (False, "UncertainLastUsableValue")]
)
async def test_a_bad_or_uncertain_value_is_never_free(plc, value, status):
    node, point = await plc.add(True)
    async with watching(quick(plc.url, {"x": point})) as watch:
        await watch.sees("x", 1)
        await plc.set(node, value, status=status)
        await watch.sees("x", None)
        await plc.set(node, True)
        await watch.sees("x", 1)
    assert (watch.values("x"), watch.states("point")) == ([1, None, 1], [False, True])
    assert status in watch.told("point")[0].cause


async def test_an_overflow_at_the_server_is_a_gap(plc):
    node, point = await plc.add()
    async with watching(quick(plc.url, {"x": point})) as watch:
        await watch.sees("x", 0)
        await plc.set(node, True, status=0x0480)
        await watch.sees("x", 1)
    assert (watch.values("x"), watch.states("overflow")) == ([0, None, 1], [False])


async def test_a_restart_that_swaps_the_namespaces(plc, cable):
    names = plc.server.nodes.namespace_array
    other = await plc.server.register_namespace("urn:example:other")
    _, point = await plc.add(11, "swapped")
    await plc.add(22, "swapped", other)
    before = await names.read_value()
    async with watching(quick(cable.url, {"x": point})) as watch:
        await watch.sees("x", 11)
        await cable.stop()
        await watch.failures(2)
        await plc.forget_sessions()
        await names.write_value([*before[:-2], before[-1], before[-2]])
        await cable.start()
        await watch.sees("x", 22)
    await names.write_value(before)
    assert (watch.values("x"), watch.states("link")) == ([11, None, 22], [True, False, True])


async def test_a_server_that_stops_publishing_gets_a_new_subscription_and_keeps_no_session(plc, cable):
    _, point = await plc.add()
    async with watching(quick(cable.url, {"x": point}, timeout_ms=500)) as watch:
        await watch.sees("x", 0)
        plc.subscriptions[0].has_published_results = lambda: False
        await eventually(lambda: watch.values("x") == [0, None, 0])
        assert (len(plc.sessions), len(plc.subscriptions)) == (1, 1)
    assert "stopped publishing" in watch.told("link")[1].cause


async def test_the_session_left_by_a_long_outage_is_closed_afterwards(plc, cable):
    _, point = await plc.add()
    async with watching(quick(cable.url, {"x": point})) as watch:
        await watch.sees("x", 0)
        await cable.stop()
        await watch.sees("x", None)
        await cable.start()
        await watch.sees("x", 0)
        assert (len(plc.sessions), len(plc.subscriptions)) == (1, 1)


async def test_our_own_stall_is_not_an_outage(plc):
    node, point = await plc.add()
    async with watching(quick(plc.url, {"x": point}, timeout_ms=500)) as watch:
        await watch.sees("x", 0)
        time.sleep(1)
        await timed_change(watch, plc, node, True)
    assert (watch.states("link"), watch.states("clock")) == ([True], [True])


async def test_resend_and_a_stop_with_the_server_mute(plc, cable):
    _, point = await plc.add()
    tasks = asyncio.all_tasks()
    async with watching(quick(cable.url, {"x": point})) as watch:
        await watch.sees("x", 0)
        watch.field.resend()
        await eventually(lambda: watch.values("x") == [0, 0])
        cable.losing = True
    assert watch.states("link") == [True]
    await plc.forget_sessions()
    await eventually(lambda: asyncio.all_tasks() <= tasks)


@pytest.fixture
def secure(plc, tmp_path, monkeypatch):
    monkeypatch.setenv("PLC_PASSWORD", PASSWORD)
    certificate, key = make_identity(tmp_path, "monitor")
    return {
        "security": "Basic256Sha256",
        "server_certificate_file": plc.certificate,
        "client_certificate_file": certificate,
        "client_key_file": key,
        "username": "monitor",
        "password_env": "PLC_PASSWORD",
    }


async def test_an_encrypted_session_outlives_its_channel_keys(plc, cable, secure, responses):
    channels = []

    def shorten(response):
        if isinstance(response, ua.OpenSecureChannelResponse):
            response.Parameters.SecurityToken.RevisedLifetime = 200
            channels.append(response)

    responses.append(shorten)
    node, point = await plc.add(name="Plainly.Named")
    async with watching(quick(cable.url, {"x": point}, **secure)) as watch:
        await eventually(lambda: len(channels) >= 3)
        await timed_change(watch, plc, node, True)
    assert (watch.states("link"), cable.accepted) == ([True], 1)
    assert b"Plainly.Named" not in cable.sent


async def test_another_certificate_than_the_pinned_one_is_refused(plc, secure, tmp_path, monkeypatch):
    monkeypatch.setattr("pzsdiag_drivers.opcua.session._SETUP_S", 1)
    secure["server_certificate_file"] = make_identity(tmp_path, "another")[0]
    async with watching(quick(plc.url, {"x": (await plc.add())[1]}, **secure, timeout_ms=1000)) as watch:
        await watch.sees("x", None)
    thumbprint = hashlib.sha1(Path(plc.certificate).read_bytes()).hexdigest().upper()
    [link], [certificate] = watch.told("link"), watch.told("certificate")
    assert link.cause == certificate.cause
    assert "another certificate than server_certificate_file" in link.cause and thumbprint in link.cause


@pytest.mark.parametrize(
    ("days", "words", "code"),
    [
        (50, None, None),
        (30, "expires on", "certificate-notice"),
        (3, "expires on", "certificate"),
        (-1, "expired on", "certificate"),
    ],
)
async def test_a_certificate_is_announced_weeks_before_it_expires(plc, secure, tmp_path, days, words, code):
    secure["client_certificate_file"], secure["client_key_file"] = make_identity(tmp_path, "monitor", days)
    async with watching(quick(plc.url, {"x": (await plc.add())[1]}, **secure)) as watch:
        await eventually(lambda: watch.told("link"))
    day = f"{datetime.now(UTC) + timedelta(days):%Y-}"
    told = [
        (one.reason.code, f"(client_certificate_file) {words} {day}" in one.cause)
        for one in watch.told("certificate")
    ]
    assert told == ([(code, True)] if words else [])


async def test_a_wrong_password_is_named_and_leaves_no_session(plc, cable, secure, monkeypatch):
    monkeypatch.setenv("PLC_PASSWORD", "mistyped")
    async with watching(quick(plc.url, {"x": (await plc.add())[1]}, **secure)) as watch:
        await watch.failures(2)
        assert len(plc.sessions) <= 1
    cause = watch.told("link")[0].cause
    assert "password" in cause
    assert "mistyped" not in cause


async def test_the_manuals_command_makes_a_client_certificate_that_is_no_authority(plc, secure, tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "sources.md").read_text("utf-8")
    subprocess.run(
        re.search(r"^openssl [^`]+", manual, re.M)[0],
        shell=True,
        check=True,
        cwd=tmp_path,
        capture_output=True,
    )
    files = {"client_certificate_file": tmp_path / "pzsdiag.crt", "client_key_file": tmp_path / "pzsdiag.key"}
    extensions = x509.load_pem_x509_certificate(files["client_certificate_file"].read_bytes()).extensions
    assert extensions.get_extension_for_class(x509.BasicConstraints).value.ca is False
    secure |= {key: str(path) for key, path in files.items()}
    async with watching(quick(plc.url, {"x": (await plc.add())[1]}, **secure)) as watch:
        await watch.sees("x", 0)
