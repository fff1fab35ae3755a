"""A real webhook and a real mail server on loopback. Each is up inside `async with`."""

import asyncio
import email
import email.policy

from aiohttp import web
from aiosmtpd.smtp import SMTP, AuthResult

from tests.support.waiting import free_port


class Webhook:
    """`judge` gives the status for each post, and `posts` holds those that got 200."""

    def __init__(self, path="/hook", tls=None):
        self.port, self._path, self._tls = free_port(), path, tls
        self.url = f"json://127.0.0.1:{self.port}{path}"
        self.http_url = f"http://127.0.0.1:{self.port}{path}"
        self.requests, self.posts = [], []
        self.status = 200
        self.judge = lambda post: self.status
        self.answering = asyncio.Event()
        self.answering.set()

    @property
    def calls(self):
        return len(self.requests)

    @property
    def messages(self):
        return [(post["title"], post["message"]) for post in self.posts]

    async def __aenter__(self):
        app = web.Application()
        app.router.add_post(self._path, self._receive)
        self._runner = web.AppRunner(app)
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", self.port, ssl_context=self._tls).start()
        return self

    async def __aexit__(self, *_):
        self.answering.set()
        await self._runner.cleanup()

    async def _receive(self, request):
        posted = await request.json()
        self.requests.append(request)
        await self.answering.wait()
        if (status := self.judge(posted)) == 200:
            self.posts.append(posted)
        return web.Response(status=status, headers={"Location": self.http_url})


class MailServer:
    def __init__(self, tls=None, mode=None, password=None):
        self.port = free_port()
        self._tls, self._password = {mode: tls}, password
        self.url = f"mailto://127.0.0.1:{self.port}?from=pzsdiag@example.org&to=shift@example.org"
        self.messages, self.boxes, self.attachments = [], [], []
        self.dead = set()

    async def __aenter__(self):
        loop = asyncio.get_running_loop()
        self._server = await loop.create_server(
            self._session, "127.0.0.1", self.port, ssl=self._tls.get("ssl")
        )
        return self

    def _session(self):
        def check(server, session, envelope, mechanism, login):
            return AuthResult(success=login.password.decode() == self._password, handled=False)

        starttls = self._tls.get("starttls")
        return SMTP(
            self, hostname="localhost", tls_context=starttls, authenticator=check, auth_require_tls=False
        )

    async def __aexit__(self, *_):
        self._server.close()
        await self._server.wait_closed()

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.dead:
            return "550 5.1.1 User unknown"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        self.messages.append((mail["Subject"], mail.get_body().get_content()))
        self.boxes += envelope.rcpt_tos
        for part in mail.iter_attachments():
            self.attachments.append((part.get_filename(), part.get_payload(decode=True).decode()))
        return "250 OK"
