"""A TCP relay on loopback, which a test can make lose what passes through it."""

import socket
import threading
from contextlib import suppress

from tests.support.servers import free_port


class Relay:
    def __init__(self, to_port):
        self.port = free_port()
        self.passes_to_broker = self.passes_to_client = True
        self.hang_ups = 0  # how many of the next connections to close at once
        self.flowing = threading.Event()  # while it is clear, what comes is held up
        self.flowing.set()
        self._to_port = to_port
        self._sockets = [socket.create_server(("127.0.0.1", self.port))]
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.flowing.set()
        for sock in self._sockets:
            with suppress(OSError):
                sock.shutdown(socket.SHUT_RDWR)
            sock.close()

    def cut(self):
        """End the connections that there are, and go on taking new ones."""
        for sock in self._sockets[1:]:
            with suppress(OSError):
                sock.shutdown(socket.SHUT_RDWR)

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._sockets[0].accept()
                if self.hang_ups:
                    self.hang_ups -= 1
                    client.close()
                    continue
                broker = socket.create_connection(("127.0.0.1", self._to_port))
                self._sockets += [client, broker]
                for way in (
                    (client, broker, "passes_to_broker"),
                    (broker, client, "passes_to_client"),
                ):
                    threading.Thread(target=self._copy, args=way, daemon=True).start()

    def _copy(self, source, sink, switch):
        with suppress(OSError):
            while data := source.recv(65536):
                self.flowing.wait(60)
                if getattr(self, switch):
                    sink.sendall(data)
        if getattr(self, switch):
            with suppress(OSError):
                sink.shutdown(socket.SHUT_RDWR)
