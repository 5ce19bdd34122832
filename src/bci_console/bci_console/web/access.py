"""Who may use the page. Any site that the person visits can send requests to 127.0.0.1."""

import ipaddress
import secrets
import socket
from collections.abc import Mapping
from urllib.parse import urlsplit


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def _is_loopback(name: str) -> bool:
    return name == "localhost" or bool((address := _address(name)) and address.is_loopback)


class Access:
    def __init__(self, host: str) -> None:
        self._host = host
        self.token = "" if _is_loopback(host) else secrets.token_urlsafe(24)

    def url(self, port: int) -> str:
        address = _address(self._host)
        name = socket.gethostname() if address and address.is_unspecified else self._host
        name = f"[{name}]" if ":" in name else name
        return f"http://{name}:{port}/" + (f"?token={self.token}" if self.token else "")

    def refusal(self, headers: Mapping[str, str], token: str, commands: bool) -> str:
        """Why a request is refused, or "". One that `commands` must say which page it comes from."""
        host = headers.get("Host", "")
        if not self._serves(host):
            return "this is not the console's host name"
        if (origin := headers.get("Origin")) != f"http://{host}" and (origin or commands):
            return "only the console's own page may use it"
        if self.token and not secrets.compare_digest(token.encode(errors="replace"), self.token.encode()):
            return "open the address with the token, as the terminal shows it"
        return ""

    def _serves(self, host: str) -> bool:
        """Another site can point a name of its own at this machine, but it cannot be a bare address."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            return False
        own = (self._host.lower(), socket.gethostname().lower())
        return _is_loopback(name) or bool(self.token and (_address(name) or name in own))
