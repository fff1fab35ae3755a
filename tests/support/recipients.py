"""A real webhook and a real mail server on loopback. Each is up inside `async with`."""

import asyncio
import email
import email.policy

from aiohttp import web
from aiosmtpd.smtp import SMTP

from tests.support.waiting import free_port


class Webhook:
    def __init__(self):
        self.port = free_port()
        self.url = f"json://127.0.0.1:{self.port}/hook"
        self.messages = []
        self.calls = 0
        self.status = 200
        self.answering = asyncio.Event()
        self.answering.set()

    async def __aenter__(self):
        app = web.Application()
        app.router.add_post("/hook", self._receive)
        self._runner = web.AppRunner(app)
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", self.port).start()
        return self

    async def __aexit__(self, *_):
        self.answering.set()
        await self._runner.cleanup()

    async def _receive(self, request):
        posted = await request.json()
        self.calls += 1
        await self.answering.wait()
        if self.status == 200:
            self.messages.append((posted["title"], posted["message"]))
        return web.Response(status=self.status)


class MailServer:
    def __init__(self):
        self.port = free_port()
        self.url = f"mailto://127.0.0.1:{self.port}?from=pzsdiag@example.org&to=shift@example.org"
        self.messages = []

    async def __aenter__(self):
        loop = asyncio.get_running_loop()
        self._server = await loop.create_server(
            lambda: SMTP(self, hostname="localhost"), "127.0.0.1", self.port
        )
        return self

    async def __aexit__(self, *_):
        self._server.close()
        await self._server.wait_closed()

    async def handle_DATA(self, server, session, envelope):
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        self.messages.append((mail["Subject"], mail.get_body().get_content()))
        return "250 OK"
