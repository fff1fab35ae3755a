import asyncio
import unicodedata

import pytest

from pzsdiag.accounts.service import Accounts
from pzsdiag.accounts.throttle import LoginThrottle
from pzsdiag.core.refusals import TryLaterError
from tests.support.accounts import PASSWORD, add_account
from tests.support.alarms import full_disk
from tests.support.waiting import ManualClock

HERE, THERE = "192.0.2.1", "192.0.2.2"


@pytest.fixture
def clock():
    return ManualClock()


@pytest.fixture
async def accounts(tmp_path, clock):
    add_account(tmp_path, "dispatcher")
    accounts = await Accounts.open(tmp_path, clock)
    yield accounts
    await accounts.close()


async def test_only_the_right_name_and_password_log_in(accounts):
    assert await accounts.log_in("dispatcher", "wrong", HERE) is None
    assert await accounts.log_in("nobody", PASSWORD, HERE) is None
    login = await accounts.log_in("Dispatcher", unicodedata.normalize("NFD", PASSWORD), HERE)
    assert (await accounts.identify_session(login.key)).name == "dispatcher"


async def test_guesses_are_limited_even_when_sent_at_once(accounts, clock):
    guesses = [accounts.log_in("dispatcher", f"guess {n}", HERE) for n in range(20)]
    assert (await asyncio.gather(*guesses, return_exceptions=True)).count(None) == 5
    with pytest.raises(TryLaterError) as refusal:
        await accounts.log_in("dispatcher", PASSWORD, HERE)
    assert await accounts.log_in("dispatcher", PASSWORD, THERE)
    clock.advance(refusal.value.wait_s)
    assert await accounts.log_in("dispatcher", PASSWORD, HERE)


def test_one_address_cannot_try_name_after_name():
    throttle = LoginThrottle()
    for number in range(50):
        throttle.check(f"name-{number}", HERE, 0)
        throttle.count_failure(f"name-{number}", HERE, 0)
    with pytest.raises(TryLaterError):
        throttle.check("another", HERE, 0)


async def test_twenty_panels_log_in_at_once_but_the_queue_is_bounded(accounts, monkeypatch):
    monkeypatch.setattr("pzsdiag.accounts.service.MOST_WAITING_LOGINS", 20)
    logins = [accounts.log_in("dispatcher", PASSWORD, HERE) for _ in range(21)]
    *admitted, refused = await asyncio.gather(*logins, return_exceptions=True)
    assert len({login.key for login in admitted}) == 20
    assert isinstance(refused, TryLaterError)


async def test_a_session_lasts_while_it_is_used(accounts, clock):
    login = await accounts.log_in("dispatcher", PASSWORD, HERE)
    for _ in range(3):
        clock.advance(29 * 86_400)
        assert await accounts.identify_session(login.key)
    clock.advance(30 * 86_400)
    assert await accounts.identify_session(login.key) is None


async def test_a_new_account_of_the_same_name_does_not_revive_a_session(accounts):
    login = await accounts.log_in("dispatcher", PASSWORD, HERE)
    await accounts.remove_user("dispatcher")
    await accounts.add_user("dispatcher", "dispatcher", PASSWORD)
    assert await accounts.identify_session(login.key) is None


async def test_logging_in_and_out_works_with_a_full_disk(accounts):
    old = await accounts.log_in("dispatcher", PASSWORD, HERE)
    with full_disk():
        new = await accounts.log_in("dispatcher", PASSWORD, HERE)
        await accounts.log_out(old.key)
    assert await accounts.identify_session(new.key)
    assert await accounts.identify_session(old.key) is None
