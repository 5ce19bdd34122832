"""The quick way to stop a state machine on this computer, for a caller that has yet to load ROS.

The socket has an abstract name, so it leaves no file behind, and is seen where loopback is shared.
"""

import os
import socket
import zlib
from contextlib import suppress
from pathlib import Path


class StopSocket:
    def __init__(self, domain: int, namespace: str) -> None:
        self._socket = _datagrams()
        if os.environ.get("ROS_SECURITY_ENABLE", "").lower() == "true":
            return  # only who has the keys may stop
        with suppress(OSError):  # the service still works
            self._socket.bind(f"\0{_prefix(domain, namespace)}{os.urandom(8).hex()}")

    def asked(self) -> bool:
        """Whether a stop has come since the last call."""
        asked = False
        with suppress(OSError):
            while self._socket.recv(1):
                asked = True
        return asked

    def close(self) -> None:
        self._socket.close()


def ask_to_stop(domain: int, namespace: str = "") -> None:
    """Those in `namespace`, or in any. There is no answer, so call the service as well."""
    with suppress(OSError), _datagrams() as sender:
        for word in Path("/proc/net/unix").read_bytes().split():
            if word.startswith(f"@{_prefix(domain, namespace)}".encode()):
                with suppress(OSError):
                    sender.sendto(b"!", b"\0" + word[1:])


def _datagrams() -> socket.socket:
    return socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)


def _prefix(domain: int, namespace: str) -> str:
    """A name may have only 107 bytes."""
    return f"bci-stop/{domain}/" + (f"{zlib.crc32(namespace.encode()):08x}/" if namespace else "")
