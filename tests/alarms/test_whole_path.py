"""From a relay's change to a mailbox and a webhook, through a running server."""

from tests.support.alarms import site_with
from tests.support.recipients import MailServer, Webhook
from tests.support.server import running_server, set_points
from tests.support.waiting import eventually


async def record(server, values):
    set_points(server, values)

    async def is_recorded():
        return values.items() <= {
            (event["point"], event["value"]) for event in await server.api.all("events")
        }

    await eventually(is_recorded)


async def test_a_train_with_no_warning_is_one_message_each_with_a_link_that_opens(tmp_path):
    hook, mail = Webhook(), MailServer()
    recipients = {"hook": hook, "mail": mail}
    site = site_with(*({"id": name, "url": r.url, "rules": ["no-warning"]} for name, r in recipients.items()))
    async with hook, running_server(site, tmp_path) as server:
        await record(server, {"P3376.warning": 0, "BC5-J1.occupied": 0, "BC5-J2.occupied": 0})
        await record(server, {"BC5-J1.occupied": 1})
        await record(server, {"BC5-J2.occupied": 1})
        alarm = await server.api.alarm("no-warning")
        await eventually(lambda: hook.messages)
        async with mail:
            await eventually(lambda: not server.stores.alarms.queue_depths()["notify:mail"])
        for recipient in recipients.values():
            [(_, body)] = recipient.messages
            assert alarm["message"]["en"] in body
            passage = body.split(f"{server.url}/#/passage/")[1].strip()
            assert (await server.api.get(f"passages/{passage}"))["id"] == alarm["passage"]
