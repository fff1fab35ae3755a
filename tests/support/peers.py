"""Servers that share no code with the drivers, built or installed into .tools/ when first needed."""

import asyncio
import hashlib
import json
import shutil
import subprocess
from contextlib import asynccontextmanager
from pathlib import Path

from filelock import FileLock

from tests.support.waiting import free_port

SOURCES = Path(__file__).parent.parent / "peers"
TOOLS = Path(__file__).parent.parent.parent / ".tools"


def _built(name, command):
    """The folder of a peer, rebuilt if its sources have changed. Tests in other processes wait."""
    folder = TOOLS / name
    folder.mkdir(parents=True, exist_ok=True)
    sources = sorted(path for path in (SOURCES / name).iterdir() if path.is_file())
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    with FileLock(folder / "lock"):
        if not (folder / digest).exists():
            for path in sources:
                shutil.copy(path, folder)
            subprocess.run(command, shell=True, cwd=folder, check=True)
            (folder / digest).touch()
    return folder


class _Peer:
    """Answers each line of its standard input with one that begins with "ok"."""

    def __init__(self, process, url):
        self._process = process
        self.url = url

    async def tell(self, line):
        self._process.stdin.write(f"{line}\n".encode())
        return await self.line_beginning("ok")

    async def line_beginning(self, word):
        async for line in self._process.stdout:
            assert line != b"error\n"
            if line.startswith(word.encode()):
                return line.decode().split()[1:]
        raise AssertionError("the peer has ended")


class Libmodbus(_Peer):
    async def set(self, table, offset, value):
        await self.tell(f"{table} {offset} {int(value)}")


class NodeOpcua(_Peer):
    async def set(self, *changes):
        """Each is (node, value); None is a Bad status with a null."""
        await self.tell(json.dumps(changes))

    async def sessions(self):
        return int((await self.tell("[]"))[0])


@asynccontextmanager
async def _running(kind, url, *command):
    pipe = asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec(*map(str, command), stdin=pipe, stdout=pipe)
    try:
        peer = kind(process, url)
        await peer.line_beginning("ready")
        yield peer
    finally:
        process.stdin.close()
        await process.communicate()


def libmodbus_server(port=None, *, device=None):
    """`async with libmodbus_server() as plc: await plc.set("discrete_input", 0, 1)`, at `plc.url`."""
    program = (
        _built("libmodbus", "cc -O1 -o server server.c $(pkg-config --cflags --libs libmodbus)") / "server"
    )
    if device:
        return _running(Libmodbus, None, program, "rtu", device)
    port = port or free_port()
    return _running(Libmodbus, f"modbus+tcp://127.0.0.1:{port}", program, "tcp", port)


def node_opcua_server(pki_folder):
    script = _built("node-opcua", "npm install --no-audit --no-fund --no-package-lock") / "server.mjs"
    port = free_port()
    return _running(NodeOpcua, f"opc.tcp://127.0.0.1:{port}", "node", script, port, pki_folder)
