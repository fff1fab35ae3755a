"""A Modbus server whose inputs are the simulated relays, encoded as each point's mapping says."""

import asyncio
import struct
from typing import cast

from pymodbus import FramerType
from pymodbus.constants import ExcCodes
from pymodbus.server import ModbusTcpServer, ModbusUdpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from pzsdiag.core.events import LINK_ROLE
from pzsdiag.simulator.board import RelayChange
from pzsdiag.simulator.live.encoding import raw_number, shared_code
from pzsdiag.simulator.live.endpoints import Present
from pzsdiag_drivers.addresses import MODBUS_RTU_OVER_TCP, MODBUS_UDP, Endpoint
from pzsdiag_drivers.point_settings import FUNCTIONS, PointSettings
from pzsdiag_drivers.settings import SourceSettings

_BIT_FUNCTIONS = (1, 2)
_SPARE_ADDRESSES = 128


def _words(raw: float, mapping: PointSettings) -> tuple[int, ...]:
    if mapping.type.startswith("float"):
        data = struct.pack(">f" if mapping.type == "float32" else ">d", raw)
    else:
        size = 2 * mapping.width
        data = (round(raw) % 256**size).to_bytes(size)
    words = struct.unpack(f"{'<' if mapping.order in ('BADC', 'DCBA') else '>'}{mapping.width}H", data)
    return words[::-1] if mapping.order in ("CDAB", "DCBA") else words


def _set_bits(memory: list[int], start: int, masks: tuple[int, ...], value: float) -> None:
    for word, mask in enumerate(masks, start):
        memory[word] = memory[word] | mask if value else memory[word] & ~mask


class _ServedUnit:
    def __init__(self, number: int, sources: list[SourceSettings], present: Present) -> None:
        self._present = present
        self._links = [f"{source.id}.{LINK_ROLE}" for source in sources]
        self._tables: dict[int, list[tuple[str, int, PointSettings]]] = {
            code: [] for code in sorted(FUNCTIONS.values())
        }
        for source in sources:
            for point, mapping in source.points.items():
                table, offset = mapping.location
                self._tables[FUNCTIONS[table]].append((point, offset, mapping))
        coils, inputs, holding, registers = ([self._block(function)] for function in self._tables)
        self.device = SimDevice(number, (coils, inputs, holding, registers), action=self._fill)

    def _block(self, function: int) -> SimData:
        highest = max((offset for _, offset, _ in self._tables[function]), default=0)
        size = min(highest + _SPARE_ADDRESSES, 65536)
        if function in _BIT_FUNCTIONS:
            return SimData(0, values=[False] * size, datatype=DataType.BITS)
        return SimData(0, values=[0] * size, datatype=DataType.REGISTERS)

    async def _fill(
        self, function: int, _start: int, _offset: int, _count: int, memory: list[int], _written: object
    ) -> ExcCodes | None:
        """Each read sees the world of that very moment, however busy the event loop is."""
        if function not in self._tables:
            return ExcCodes.ILLEGAL_FUNCTION
        values = self._present()
        if not all(values[link] for link in self._links):
            return ExcCodes.GATEWAY_NO_RESPONSE
        for point, offset, mapping in self._tables[function]:
            value = raw_number(values[point], mapping)
            if mapping.states:
                contacts = [(values[each], how) for each, at, how in self._tables[function] if at == offset]
                value = float(shared_code(contacts))
            if function in _BIT_FUNCTIONS:
                _set_bits(memory, offset // 16, (1 << offset % 16,), value)
            elif mapping.bit is not None:
                _set_bits(memory, offset, _words(1 << mapping.bit, mapping), value)
            else:
                memory[offset : offset + mapping.width] = _words(value, mapping)
        return None


class ModbusDevice:
    """A unit whose link is down answers as a gateway does for a mute device."""

    def __init__(self, endpoint: Endpoint, sources: list[SourceSettings], present: Present) -> None:
        self.endpoint = endpoint
        numbers = sorted({source.unit for source in sources})
        units = [_ServedUnit(n, [source for source in sources if source.unit == n], present) for n in numbers]
        serve = ModbusUdpServer if endpoint.scheme == MODBUS_UDP else ModbusTcpServer
        self._server = serve(
            [unit.device for unit in units],
            framer=FramerType.RTU if endpoint.scheme == MODBUS_RTU_OVER_TCP else FramerType.SOCKET,
            address=(endpoint.host, endpoint.port),
        )

    async def start(self) -> None:
        if not await self._server.listen():
            raise OSError("the address is in use or not allowed")
        if self.endpoint.scheme == MODBUS_UDP:
            address = self._server.transport.get_extra_info("sockname")
        else:
            address = cast(asyncio.Server, self._server.transport).sockets[0].getsockname()
        self.endpoint = self.endpoint._replace(port=address[1])

    async def show(self, change: RelayChange) -> None:
        """Nothing to do: every read fetches its own values."""

    async def stop(self) -> None:
        await self._server.shutdown()  # type: ignore[no-untyped-call]
