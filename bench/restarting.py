"""How long a large site goes unwatched when its server is restarted."""

import asyncio
import time
from pathlib import Path

from bench.fleet import SETTLE_S, Watched, devices, watching
from bench.network import scaled, write_site
from bench.versions import TODAY, both_versions
from pzsdiag.core.times import SECOND, parse_time

_CROSSINGS = scaled(4000)
_DARK = min(20, _CROSSINGS)


async def restart(folder: Path) -> None:
    """A restart of 4,000 crossings with trains, against the release. At 20, a train stands on a dark road."""
    site, ready_s = write_site(folder, _CROSSINGS, 250), []
    for version in both_versions(folder):
        data_dir = folder / f"data of {version.name}"
        with devices(folder, _CROSSINGS):
            async with watching(site, data_dir, _CROSSINGS, version):
                await asyncio.sleep(SETTLE_S)
        with devices(folder, _CROSSINGS, dark=_DARK):
            started = time.time_ns()
            async with watching(site, data_dir, _CROSSINGS, version) as server:
                cpu_s = sum(server.process.cpu_times()[:2])
                ready_s.append(server.ready_s)
                print(f"{version.name}: ready in {server.ready_s:.1f} s, with {cpu_s:.1f} s of CPU")
                if version is TODAY:
                    first, *_, last = ((raised - started) / SECOND for raised in await _guard_alarms(server))
                    print(f"  the dark roads raised their alarms {first:.1f} to {last:.1f} s after the start")
    print(f"{ready_s[0] / ready_s[1]:.2f} of the release's time")


async def _guard_alarms(server: Watched) -> list[int]:
    """When each was raised."""
    async with asyncio.timeout(60):
        while True:
            alarms = [each for each in await server.api.all("alarms") if each["rule"] == "road-unprotected"]
            if len(alarms) >= _DARK:
                return sorted(parse_time(alarm["announced"]) for alarm in alarms)
            await asyncio.sleep(0.5)
