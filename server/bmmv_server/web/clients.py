"""Who sent a request, so that the scheduler can give every client its turn."""

from functools import lru_cache
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

from starlette.types import Scope

_HOPS = 8


def address_in(text: str) -> IPv4Address | IPv6Address | None:
    """A socket that listens on IPv6 writes an IPv4 address as ::ffff:1.2.3.4."""
    try:
        address = ip_address(text)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def client_of(scope: Scope, trusted: tuple[str, ...]) -> str:
    """The last address that no trusted proxy has. Those before it could be made up."""
    forwarded = b",".join(text for name, text in scope["headers"] if name == b"x-forwarded-for")
    peer = scope["client"][0] if scope.get("client") else "127.0.0.1"  # A Unix socket has none.
    hops = [hop.strip() for hop in forwarded.decode("latin-1").split(",")[-_HOPS:] if hop.strip()]
    for hop in reversed([*hops, peer]):
        client, is_proxy = _identified(hop[:64], trusted)
        if not is_proxy:
            break
    return client


@lru_cache(maxsize=1024)
def _identified(text: str, trusted: tuple[str, ...]) -> tuple[str, bool]:
    # Some proxies add the port, which differs for each connection.
    has_port = text.startswith("[") or text.count(":") == 1
    host = text.removeprefix("[").split("]" if "]" in text else ":")[0] if has_port else text
    if (address := address_in(host)) is None:
        return text, False
    # One household has all the addresses of an IPv6 /64.
    client = ip_network((int(address), 64), strict=False) if int(address) >> 32 else address
    return str(client), any(address in ip_network(network) for network in trusted)
