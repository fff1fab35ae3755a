"""`pzsdiag serve` or `demo` as a process of its own, on a free port."""

import asyncio
import re
import signal

from tests.support.commands import PZSDIAG


class ServerProcess:
    def __init__(self, *arguments, command=PZSDIAG, listen="127.0.0.1:0", **options):
        self._command = [*command, *map(str, arguments), "--listen", listen]
        self._options = options

    async def __aenter__(self):
        self._process = await asyncio.create_subprocess_exec(
            *self._command, stdout=asyncio.subprocess.PIPE, stderr=asyncio.subprocess.PIPE, **self._options
        )
        self._errors = asyncio.create_task(self._process.stderr.read())
        self.pid = self._process.pid
        async for line in self._process.stdout:
            if address := re.search(r"https?://[\d.:]+\d", line.decode()):
                self.url = address[0]
                return self
        await self.__aexit__()
        raise RuntimeError(f"the server ended with {self._process.returncode}: {self.log}")

    async def __aexit__(self, kind=None, failure=None, trace=None):
        await self.end()
        self.log = (await self._errors).decode()
        if failure:
            failure.add_note(f"the server's log ends:\n{self.log[-3000:]}")

    def send(self, number):
        self._process.send_signal(number)

    async def end(self, number=signal.SIGTERM):
        """The exit status. A server that ignores the signal is killed, which no test accepts."""
        if self._process.returncode is None:
            self.send(number)
        try:
            await asyncio.wait_for(self._process.stdout.read(), 60)
        except TimeoutError:
            self._process.kill()
        return await self._process.wait()
