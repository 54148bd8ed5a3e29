"""A TCP relay on loopback, to watch, hold back or break the traffic between two processes."""

import socket
import threading
from contextlib import suppress


class Relay:
    def __init__(self, target_port):
        self.requests = bytearray()
        self.replied_bytes = 0
        self.broken = False
        self.hold_after = None
        """Replies stop after this many bytes, until `released` is set."""
        self.released = threading.Event()
        self._target = "127.0.0.1", target_port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def reset(self):
        self.requests.clear()
        self.replied_bytes = 0

    def close(self):
        self.released.set()
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                threading.Thread(target=self._connect, args=(near,), daemon=True).start()

    def _connect(self, near):
        with suppress(OSError), near, socket.create_connection(self._target) as far:
            for end in (near, far):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            replies = threading.Thread(target=self._pass_replies, args=(far, near), daemon=True)
            replies.start()
            try:
                while (data := near.recv(1 << 16)) and not self.broken:
                    self.requests += data[:2000]
                    far.sendall(data)
            finally:
                far.shutdown(socket.SHUT_RDWR)
                replies.join()

    def _pass_replies(self, far, near):
        with suppress(OSError):
            while data := far.recv(1 << 16):
                early = (
                    len(data) if self.hold_after is None else self.hold_after - self.replied_bytes
                )
                self.replied_bytes += len(data)
                near.sendall(data[: max(early, 0)])
                if early < len(data):
                    self.released.wait()
                    near.sendall(data[max(early, 0) :])
            near.shutdown(socket.SHUT_RDWR)
