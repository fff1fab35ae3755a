"""The systemd unit, what the server tells systemd, TLS, and secrets."""

import asyncio
import datetime
import ipaddress
import os
import socket
import ssl
import subprocess
import sys
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.support.crossing import write_site
from tests.support.process import ServerProcess
from tests.support.server import api_at
from tests.support.waiting import free_port

UNIT = Path(__file__).parents[2] / "deploy" / "pzsdiag.service"


def test_systemd_accepts_the_unit(tmp_path):
    unit = tmp_path / UNIT.name
    unit.write_text(UNIT.read_text().replace("/opt/pzsdiag/bin/pzsdiag", sys.executable))
    verified = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    complaints = [line for line in (verified.stdout + verified.stderr).splitlines() if UNIT.name in line]
    assert (verified.returncode, complaints) == (0, [])
    assert "OOMPolicy=continue" in UNIT.read_text().splitlines()


async def test_the_server_reports_ready_feeds_the_watchdog_and_reports_stopping(tmp_path):
    name = f"pzsdiag-test-{os.getpid()}"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0{name}")
        systemd.setblocking(False)

        async def heard():
            return await asyncio.get_running_loop().sock_recv(systemd, 100)

        environment = {**os.environ, "NOTIFY_SOCKET": f"@{name}"}
        async with ServerProcess("serve", write_site(tmp_path), "--data", tmp_path / "data", env=environment):
            assert [await heard(), await heard()] == [b"READY=1", b"WATCHDOG=1"]
        while (last := await heard()) == b"WATCHDOG=1":
            pass
        assert last == b"STOPPING=1"


def write_certificate(path):
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "pzsdiag test")])
    now, day = datetime.datetime.now(datetime.UTC), datetime.timedelta(days=1)
    address = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    pem = serialization.Encoding.PEM
    path.write_bytes(
        builder.add_extension(address, critical=False).sign(key, hashes.SHA256()).public_bytes(pem)
        + key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )


async def test_tls_serves_the_api_and_the_stream(tmp_path, cli):
    certificate, site = tmp_path / "server.pem", write_site(tmp_path)
    outcome = cli("serve", site, "--data", tmp_path, "--tls-cert", site)
    assert (outcome.status, "not a PEM certificate" in outcome.err) == (2, True)
    write_certificate(certificate)
    trust = ssl.create_default_context(cafile=certificate)
    async with (
        ServerProcess("serve", site, "--data", tmp_path / "data", "--tls-cert", certificate) as server,
        api_at(server.url) as api,
        api.session.ws_connect(f"{api.url}/api/v1/stream", ssl=trust, origin=server.url) as stream,
    ):
        assert server.url.startswith("https://")
        assert (await stream.receive_json())["type"] == "snapshot"


async def test_secrets_reach_no_log_no_reply_and_no_file(tmp_path):
    secret, absent, data = "hunter2hunter2", free_port(), tmp_path / "data"
    (tmp_path / "password").write_text(secret)
    more = f"""
[[source]]
id = "hut"
url = "opc.tcp://127.0.0.1:{absent}"
username = "monitor"
password_file = "password"
points."P3376.door" = {{ node = "nsu=urn:example;s=Door" }}

[[notify]]
id = "hook"
url_env = "HOOK"

[influxdb]
url = "http://127.0.0.1:{absent}"
bucket = "pzs"
org = "railway"
token_env = "TOKEN"
"""
    environment = {**os.environ, "TOKEN": secret, "HOOK": f"json://user:{secret}@127.0.0.1:{absent}/{secret}"}
    replies = []
    async with (
        ServerProcess("serve", write_site(tmp_path, more), "--data", data, env=environment) as server,
        api_at(server.url) as api,
    ):
        await api.alarm("link-lost", subject="hut")
        for path, methods in (await api.get("openapi.json"))["paths"].items():
            if "get" in methods:
                async with api.session.get(api.url + path) as reply:
                    replies.append(await reply.read())
    assert "hut" in server.log
    for text in [server.log.encode(), *replies, *(file.read_bytes() for file in data.iterdir())]:
        assert secret.encode() not in text
