"""A slow link between a browser and a server, both on loopback.

A browser's own throttling gives each request an even share of the link, which no server does. This
link carries TCP's bytes, so handshakes, connections and the order of replies all count. It has no
slow start and loses no packets.
"""

import asyncio
import multiprocessing
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.synchronize import Event
from typing import NamedTuple

_PAYLOAD_BYTES = 1460
_HEADER_BYTES = 40
_QUEUE_SECONDS = 0.03
"""How much of the wire's time one connection may book in advance."""


class Link(NamedTuple):
    bits_per_second: int = 1_600_000
    round_trip: float = 0.15

    def __str__(self) -> str:
        return f"{self.bits_per_second / 1e6:g} Mbit/s with {self.round_trip * 1000:g} ms"


@contextmanager
def shaped(link: Link, server_port: int) -> Iterator[int]:
    """Gives the port to connect to. A process of its own keeps the link's timing exact."""
    spawning = multiprocessing.get_context("spawn")
    ready = spawning.Event()
    with socket.create_server(("127.0.0.1", 0)) as listener:
        process = spawning.Process(target=_run, args=(link, listener, server_port, ready))
        process.start()
        try:
            if not ready.wait(60):
                raise TimeoutError("the link's process did not start")
            yield listener.getsockname()[1]
        finally:
            process.terminate()
            process.join()


class _Wire:
    """One direction of the link, which all connections share."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self._free_at = 0.0

    async def carry(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        loop, delay = asyncio.get_running_loop(), self._link.round_trip / 2
        with suppress(ConnectionError):
            while not writer.is_closing() and (packet := await reader.read(_PAYLOAD_BYTES)):
                seconds = 8 * (len(packet) + _HEADER_BYTES) / self._link.bits_per_second
                self._free_at = max(self._free_at, loop.time()) + seconds
                loop.call_at(self._free_at + delay, _deliver, writer, packet)
                await asyncio.sleep(self._free_at - loop.time() - _QUEUE_SECONDS)
        await asyncio.sleep(max(self._free_at - loop.time(), 0) + delay)
        writer.close()


def _deliver(writer: asyncio.StreamWriter, packet: bytes) -> None:
    if not writer.is_closing():
        writer.write(packet)


def _run(link: Link, listener: socket.socket, server_port: int, ready: Event) -> None:
    up, down = _Wire(link), _Wire(link)

    async def connect(requests: asyncio.StreamReader, browser: asyncio.StreamWriter) -> None:
        browser.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        await asyncio.sleep(link.round_trip)  # TCP's handshake.
        replies, server = await asyncio.open_connection("127.0.0.1", server_port)
        await asyncio.gather(up.carry(requests, server), down.carry(replies, browser))

    async def serve() -> None:
        server = await asyncio.start_server(connect, sock=listener)
        ready.set()
        await server.serve_forever()

    asyncio.run(serve())
