"""Which proxy the environment names for a URL. httpx's own reading fails on ::1 in NO_PROXY."""

from contextlib import suppress
from ipaddress import ip_address, ip_network
from urllib.parse import urlsplit
from urllib.request import getproxies_environment, proxy_bypass_environment  # type: ignore[attr-defined]


def proxy_for(url: str) -> str | None:
    parts, proxies = urlsplit(url), getproxies_environment()
    proxy = proxies.get(parts.scheme) or proxies.get("all")
    if not proxy or proxy_bypass_environment(parts.netloc.rpartition("@")[2], proxies):
        return None
    for entry in proxies.get("no", "").split(","):
        with suppress(ValueError):
            network = ip_network(entry.strip().strip("[]"), strict=False)
            if ip_address(parts.hostname or "") in network:
                return None
    return proxy if "://" in proxy else f"http://{proxy}"
