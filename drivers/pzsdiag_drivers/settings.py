"""How a source is reached, and which points it has. Imports no protocol library."""

from collections.abc import Iterable
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from pzsdiag_drivers.addresses import (
    MODBUS_SERIAL,
    MODBUS_TCP,
    MODBUS_UDP,
    OPC_UA,
    Endpoint,
    SettingError,
    parse_url,
)
from pzsdiag_drivers.causes import Words
from pzsdiag_drivers.point_settings import WIDTH_IN_WORDS, PointSettings, StrictSettings

_SERIAL_KEYS = ("baud", "parity", "stop_bits")
_MODBUS_KEYS = ("pause_ms", "connect_pause_ms", "max_gap", "max_registers")
_CERTIFICATE_KEYS = ("server_certificate_file", "client_certificate_file", "client_key_file")
_OPC_UA_KEYS = (
    *("publish_ms", "max_clock_skew_ms", "username", "password_env", "password_file"),
    *("security", "security_mode", *_CERTIFICATE_KEYS),
)


class SourceSettings(StrictSettings):
    id: str
    url: str
    """modbus+tcp://, modbus+udp://, modbus+rtu-tcp:// or opc.tcp://host:port; or modbus+rtu:///dev/ttyS0"""
    unit: int = Field(1, ge=0, le=255)
    """The Modbus unit id (slave address)."""
    poll_ms: int = Field(250, ge=10, le=60_000)
    """The period of the reads. For OPC UA, only if the server gives no subscription."""
    timeout_ms: int = Field(1000, ge=20, le=10_000)
    """How long a reply may take. RTU adds its time on the wire; OPC UA gives most requests at least 3 s."""
    baud: int = Field(9600, ge=300, le=1_000_000)
    """Of a serial port, or of the line behind a serial converter."""
    parity: Literal["none", "even", "odd"] = "none"
    stop_bits: Literal[1, 2] = 1
    pause_ms: int = Field(0, ge=0, le=5000)
    """The least time from a Modbus reply to the next request."""
    connect_pause_ms: int = Field(0, ge=0, le=30_000)
    """The time from connecting to the first Modbus request."""
    max_gap: int | None = Field(None, ge=0, le=2000)
    """The most unmapped addresses in a row that a read may bridge. Without it, 16 registers or 256 bits."""
    max_registers: int = Field(125, ge=1, le=125)
    """The most registers in one read. A read of bits takes 16 times as many."""
    ignore_transaction_id: bool = False
    """For a Modbus TCP device that does not copy the id of the request into its reply."""
    publish_ms: int = Field(100, ge=10, le=5000)
    """How often an OPC UA server is asked to send the changes that it has queued."""
    max_clock_skew_ms: int = Field(2000, ge=10, le=5000)
    """Past this, the times of an OPC UA server are not used."""
    username: str | None = None
    password_env: str | None = None
    password_file: str | None = None
    security: Literal["None", "Basic256Sha256", "Aes128Sha256RsaOaep", "Aes256Sha256RsaPss"] = "None"
    security_mode: Literal["Sign", "SignAndEncrypt"] = "SignAndEncrypt"
    server_certificate_file: str | None = None
    """The one certificate that the server may show."""
    client_certificate_file: str | None = None
    client_key_file: str | None = None
    points: dict[str, PointSettings] = {}

    @property
    def endpoint(self) -> Endpoint:
        return parse_url(self.url)

    @field_validator("url")
    @classmethod
    def _check_url(cls, url: str) -> str:
        parse_url(url)
        return url

    @model_validator(mode="after")
    def _check(self) -> Self:
        scheme = self.url.partition(":")[0]
        if scheme in (MODBUS_TCP, MODBUS_UDP, OPC_UA):
            self._refuse(
                _SERIAL_KEYS,
                Words(
                    "only for a serial port (modbus+rtu:// or modbus+rtu-tcp://)",
                    "jen pro sériový port (modbus+rtu:// nebo modbus+rtu-tcp://)",
                ),
            )
        if scheme != MODBUS_TCP:
            self._refuse(
                ("ignore_transaction_id",),
                Words("only for Modbus TCP (modbus+tcp://)", "jen pro Modbus TCP (modbus+tcp://)"),
            )
        if scheme == MODBUS_SERIAL and self.unit == 0:
            raise SettingError(
                "unit: 0 is the broadcast address of a serial bus, which no device answers",
                "unit: 0 je všeobecná adresa sériové sběrnice, na kterou žádné zařízení neodpoví",
            )
        opc_ua = scheme == OPC_UA
        if opc_ua:
            self._refuse(_MODBUS_KEYS, Words("only for Modbus", "jen pro Modbus"))
            self._check_security()
        else:
            self._refuse(_OPC_UA_KEYS, Words("only for OPC UA (opc.tcp://)", "jen pro OPC UA (opc.tcp://)"))
        if foreign := [name for name, point in self.points.items() if (point.node is None) == opc_ua]:
            need = (
                Words("an OPC UA source needs a node", "zdroj OPC UA potřebuje node")
                if opc_ua
                else Words("a Modbus source has no nodes", "zdroj Modbus nemá uzly")
            )
            raise SettingError(f"{', '.join(foreign)}: {need.en}", f"{', '.join(foreign)}: {need.cs}")
        if self.max_registers < max(WIDTH_IN_WORDS):
            self._check_widths()
        return self

    def _check_widths(self) -> None:
        for name, point in self.points.items():
            if point.width > self.max_registers:
                count = WIDTH_IN_WORDS[point.width]
                raise SettingError(
                    f"max_registers: {name} takes {count} registers, which must come in one read",
                    f"max_registers: {name} zabírá více registrů, které se musejí přečíst najednou",
                )

    def _check_security(self) -> None:
        if self.username is None:
            self._refuse(
                ("password_env", "password_file"),
                Words("a password needs a username", "heslo potřebuje username"),
            )
        elif bool(self.password_env) == bool(self.password_file):
            raise SettingError(
                "username: give exactly one of password_env and password_file",
                "username: zadejte právě jedno z password_env a password_file",
            )
        if self.security == "None":
            self._refuse(
                ("security_mode", *_CERTIFICATE_KEYS),
                Words('needs security = "Basic256Sha256"', 'potřebuje security = "Basic256Sha256"'),
            )
        elif missing := [key for key in _CERTIFICATE_KEYS if not getattr(self, key)]:
            raise SettingError(
                f"security: {self.security} also needs {', '.join(missing)}",
                f"security: {self.security} potřebuje také {', '.join(missing)}",
            )


def bus_conflicts(sources: Iterable[SourceSettings]) -> list[tuple[str, Words]]:
    """The id of each source that disagrees with an earlier one about their serial port, and the cause."""
    first_on: dict[str, SourceSettings] = {}
    conflicts = []
    for source in sources:
        first = first_on.setdefault(source.url, source)
        if first is source:
            continue
        if differing := [key for key in _SERIAL_KEYS if getattr(source, key) != getattr(first, key)]:
            conflicts.append(
                (
                    source.id,
                    Words(
                        f"{', '.join(differing)}: source {first.id!r} sets this port otherwise",
                        f"{', '.join(differing)}: zdroj {first.id!r} nastavuje tento port jinak",
                    ),
                )
            )
    return conflicts
