"""Writing the URL of a picture."""

from base64 import urlsafe_b64encode
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from urllib.parse import quote, urlsplit

from bmmv_server.signature import signature, unix_time


@dataclass(frozen=True)
class Urls:
    origin: str
    """Such as https://img.example.org. Empty if the server is on the site's own host."""
    prefix: str
    key: str | None

    def __repr__(self) -> str:
        """Without the key, since error pages show local variables."""
        return f"Urls({self.origin + self.prefix!r})"

    @classmethod
    def under(cls, base: str, key: str | None) -> "Urls":
        parts = urlsplit(base)
        whole = parts.scheme in ("http", "https") and parts.netloc
        if not (whole or base.startswith("/")) or parts.query or parts.fragment:
            raise ValueError(f"give the server's URL, such as https://host/i or /i, not {base!r}")
        origin = parts._replace(path="").geturl()
        return cls(origin, quote(parts.path.rstrip("/"), "/%"), key)

    def url(self, path: str, options: Mapping[str, object]) -> str:
        """`options` are named as in the URL. They are sorted, so that caches see one spelling."""
        segments = path.removeprefix("/").split("/")
        if {"", ".", ".."} & set(segments):
            raise ValueError(f"give a file's path in the source or an upload's id, not {path!r}")
        escaped = "/".join([self.prefix, *(quote(segment, "") for segment in segments)])
        pairs = [
            f"{name}={quote(_text(name, value), '')}"
            for name, value in sorted(options.items())
            if value is not None and name != "s"
        ]
        if self.key:
            pairs.append(f"s={signature(self.key, escaped.encode(), '&'.join(pairs).encode())}")
        return f"{self.origin}{escaped}?{'&'.join(pairs)}".removesuffix("?")


def _text(name: str, value: object) -> str:
    if isinstance(value, datetime | timedelta):
        return str(unix_time(value))
    if isinstance(value, bool):
        return str(value).lower()
    text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    # As in imgix's own clients, the caller gives the plain text.
    return urlsafe_b64encode(text.encode()).decode().rstrip("=") if name.endswith("64") else text
