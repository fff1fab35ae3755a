"""An asyncua server whose nodes, times and behaviour a test controls."""

import asyncio
from datetime import UTC, datetime, timedelta
from itertools import count

from asyncua import Server, ua
from asyncua.crypto.permission_rules import User, UserRole
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa

from tests.support.field import source
from tests.support.waiting import free_port

NAMESPACE = "urn:example:counters"
PASSWORD = "only-for-tests"
_names = count()


def make_identity(folder, name, days=900):
    """The paths of a self-signed certificate and of its key."""
    key = rsa.generate_private_key(65537, 2048)
    subject = x509.Name.from_rfc4514_string(f"CN={name}")
    now = datetime.now(UTC)
    uris = x509.SubjectAlternativeName([x509.UniformResourceIdentifier(f"urn:example:{name}")])
    usage = x509.KeyUsage(True, True, True, True, False, True, False, False, False)
    builder = x509.CertificateBuilder(
        subject,
        subject,
        key.public_key(),
        x509.random_serial_number(),
        now - timedelta(99),
        now + timedelta(days),
    )
    certificate = builder.add_extension(uris, False).add_extension(usage, True).sign(key, hashes.SHA256())
    paths = folder / f"{name}.der", folder / f"{name}.pem"
    paths[0].write_bytes(certificate.public_bytes(serialization.Encoding.DER))
    paths[1].write_bytes(
        key.private_bytes(
            serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )
    )
    return tuple(map(str, paths))


class _Users:
    def get_user(self, iserver, username=None, password=None, certificate=None):
        return User(UserRole.User) if username is None or password == PASSWORD else None


class Plc:
    """Building the address space takes a second, so tests share one server and each adds its own nodes."""

    async def start(self, folder):
        self.server = Server(user_manager=_Users())
        await self.server.init()
        self.url = f"opc.tcp://127.0.0.1:{free_port()}"
        self.server.set_endpoint(self.url)
        self.certificate, key = make_identity(folder, "plc")
        await self.server.load_certificate(self.certificate)
        await self.server.load_private_key(key)
        self.index = await self.server.register_namespace(NAMESPACE)
        await self.server.start()
        return self

    async def add(self, value=False, name=None, index=None):
        """The new node, and the settings of a point on it."""
        name = name or f"node{next(_names)}"
        node = await self.server.nodes.objects.add_variable(ua.NodeId(name, index or self.index), name, value)
        return node, {"node": f"nsu={NAMESPACE};s={name}"}

    async def set(self, node, value, *, lead=0, status="Good"):
        """With a source time `lead` seconds ahead of the truth, or with none for None."""
        stamp = None if lead is None else datetime.now(UTC) + timedelta(seconds=lead)
        code = ua.StatusCode(getattr(ua.StatusCodes, status) if isinstance(status, str) else status)
        data = ua.DataValue(ua.Variant(value), code, SourceTimestamp=stamp)
        await self.server.write_attribute_value(node.nodeid, data)

    @property
    def sessions(self):
        return list(self.server.iserver._external_sessions.values())

    @property
    def subscriptions(self):
        return list(self.server.iserver.subscription_service.subscriptions.values())

    async def forget_sessions(self):
        """All that a client can notice of a restart, once its connection has gone."""
        await asyncio.gather(*(session.close_session(True) for session in self.sessions))


def quick(url, points, **settings):
    return source(url, points, **{"publish_ms": 20, "max_clock_skew_ms": 5000} | settings)


async def timed_change(watch, plc, node, value, **stamp):
    """Asserts that the reading's span holds the true moment."""
    await watch.polls(2)
    before = watch.now()
    await plc.set(node, value, **stamp)
    after = watch.now()
    change = await watch.sees("x", value)
    assert change.time - change.uncertainty <= after
    assert before <= change.time <= watch.now()
    return change
