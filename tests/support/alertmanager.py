"""Debian's Alertmanager on loopback, with the shipped settings."""

import asyncio
import re
from contextlib import asynccontextmanager, suppress
from pathlib import Path

import aiohttp

SETTINGS = (Path(__file__).parents[2] / "deploy" / "prometheus" / "alertmanager.yml").read_text()


@asynccontextmanager
async def alertmanager(folder, hook, port, cluster_options=("--cluster.listen-address=",)):
    folder.mkdir()
    settings = re.sub(r"https://\S+", hook.http_url, SETTINGS).replace("interval: 10s", "interval: 1s")
    (folder / "settings.yml").write_text(settings)
    process = await asyncio.create_subprocess_exec(
        "prometheus-alertmanager",
        f"--config.file={folder / 'settings.yml'}",
        f"--storage.path={folder}",
        f"--web.listen-address=127.0.0.1:{port}",
        "--log.level=error",
        *cluster_options,
    )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            process.kill()
        await process.wait()


async def ask(port, path):
    with suppress(aiohttp.ClientConnectionError):
        async with aiohttp.request("GET", f"http://127.0.0.1:{port}{path}") as answer:
            return await answer.json(content_type=None)


def told(hook, rule):
    return [post["status"] for post in hook.posts if post["commonLabels"]["alertname"] == rule]
