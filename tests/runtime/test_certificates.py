"""An OPC UA server comes back with a new certificate."""

from tests.runtime.rig import site_of
from tests.support.field import Cable
from tests.support.opcua_device import Plc, make_identity
from tests.support.server import running_server
from tests.support.waiting import eventually


async def test_the_alarms_give_notice_and_then_name_the_replaced_certificate(tmp_path):
    plc = await Plc().start(tmp_path)
    certificate, key = make_identity(tmp_path, "monitor", days=20)
    files = {"client_certificate_file": certificate, "client_key_file": key}
    points = {"J1a.occupied": (await plc.add())[1]}
    try:
        async with Cable(plc.url) as cable:
            counters = {"id": "counters", "url": cable.url, "points": points, "security": "Basic256Sha256"}
            counters |= files | {"server_certificate_file": plc.certificate}
            site = site_of({1: {}}, source=(counters,))
            async with running_server(site, tmp_path / "data") as server:
                notice = await server.api.alarm("certificate", priority=3)
                assert "client_certificate_file" in notice["message"]["cs"]
                await server.api.shows("J1a.occupied", 0)
                await cable.stop()
                await server.api.alarm("link-lost")

                await plc.forget_sessions()
                await plc.server.stop()
                (tmp_path / "new").mkdir()
                plc = await Plc().start(tmp_path / "new")
                cable.lead_to(plc.url)
                await cable.start()

                async def named():
                    alarms = await server.api.all("alarms")
                    return {
                        (a["rule"], a["priority"])
                        for a in alarms
                        if "another certificate" in a["message"]["en"]
                    }

                async def both_name_it():
                    return await named() == {("certificate", 2), ("link-lost", 2)}

                await eventually(both_name_it)
                assert (await server.api.alarm("link-lost"))["message"]["cs"].count("Příčina") == 1
    finally:
        await plc.forget_sessions()
        await plc.server.stop()
