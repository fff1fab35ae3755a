"""Reads the password and the certificates of a source, so that a missing one is found before connecting."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPrivateKey, RSAPublicKey

from pzsdiag_drivers.readings import SetupError
from pzsdiag_drivers.settings import SourceSettings

ReadSecret = Callable[[str | None, str | None, str], str | None]
"""Takes the name of an environment variable, a path, and what the secret is for."""

_Parsed = TypeVar("_Parsed")
_PEM_MARK = b"-----BEGIN"


@dataclass(frozen=True)
class Credentials:
    """Equal while the files hold the same, so a reload notices a new password or certificate."""

    password: str | None = field(repr=False)
    application_uri: str = "urn:pzsdiag:client"
    server_certificate: x509.Certificate | None = None
    client_certificate: x509.Certificate | None = None
    client_key: RSAPrivateKey | None = field(default=None, repr=False, compare=False)


def load_credentials(settings: SourceSettings, read_secret: ReadSecret) -> Credentials:
    place = f"source {settings.id!r}"
    password = read_secret(settings.password_env, settings.password_file, f"{place}: password")
    if settings.security == "None":
        return Credentials(password)
    problems = []

    def load(key: str, parse: Callable[[bytes], _Parsed], what: str) -> _Parsed | None:
        path = getattr(settings, key)
        try:
            return parse(Path(path).read_bytes())
        except OSError as error:
            problems.append(f"{place}: {key}: cannot read {path}: {error.strerror}")
        except (ValueError, TypeError, UnsupportedAlgorithm):
            problems.append(f"{place}: {key}: {path} is not {what} in PEM or DER")
        return None

    server = load("server_certificate_file", _parse_certificate, "an RSA certificate")
    client = load("client_certificate_file", _parse_certificate, "an RSA certificate")
    key = load("client_key_file", _parse_key, "an unencrypted RSA key")
    if client and key and key.public_key() != client.public_key():
        problems.append(f"{place}: client_key_file: this is not the key of the client certificate")
    uri = _application_uri(client) if client else None
    if client and not uri:
        problems.append(f"{place}: client_certificate_file: OPC UA needs a URI in its subjectAltName")
    if problems or not uri:
        raise SetupError(*problems)
    return Credentials(password, uri, server, client, key)


def _parse_certificate(data: bytes) -> x509.Certificate:
    load = x509.load_pem_x509_certificate if _PEM_MARK in data else x509.load_der_x509_certificate
    certificate = load(data)
    if not isinstance(certificate.public_key(), RSAPublicKey):
        raise TypeError
    return certificate


def _parse_key(data: bytes) -> RSAPrivateKey:
    load = serialization.load_pem_private_key if _PEM_MARK in data else serialization.load_der_private_key
    key = load(data, None)
    if not isinstance(key, RSAPrivateKey):
        raise TypeError
    return key


def _application_uri(certificate: x509.Certificate) -> str | None:
    """Servers refuse a client whose stated URI is not the one in its certificate."""
    try:
        names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    except x509.ExtensionNotFound:
        return None
    return next(iter(names.get_values_for_type(x509.UniformResourceIdentifier)), None)
