"""Signed URLs, computed as imgix does, so that its client libraries can make them."""

import base64
import hmac
import re
import time
from collections.abc import Mapping
from datetime import datetime, timedelta
from urllib.parse import quote, unquote, urlsplit, urlunsplit

from bmmv.errors import OptionError
from bmmv_server.errors import NotFoundError, SignatureError
from bmmv_server.signature import signature, unix_time

PASS_SECONDS = 3600

_PRINTABLE = re.compile(rb"[!-~]*")
_UNIX_TIME = re.compile(r"[0-9]{1,15}(\.[0-9]*)?")
_PERHAPS_EXPIRES = re.compile(r"(?:^|&)([e%][^&=]{6,26})=([^&]*)")
"""Its name may be escaped. A pattern passes over thousands of other names at no cost."""
# What browsers leave unescaped. Were they to escape more, the signature would not match.
_SAFE_IN_PATH = "%/!$&'()*+,;=:@"
_SAFE_IN_QUERY = "%/!$&()*+,;=:@?"


def sign(address: str, key: str, expires: float | datetime | timedelta | None = None) -> str:
    """The URL with its signature. `expires` is a Unix time, a moment, or a time from now."""
    if not key:
        raise OptionError("the signing key is empty; give the server's BMMV_SIGNING_KEY")
    parts = urlsplit(address)
    if not parts.path.startswith("/"):
        raise OptionError(f"a URL to sign has a path that starts with /, unlike {address!r}")
    replaced = ("s",) if expires is None else ("s", "expires", "expires64")
    path = quote(parts.path, _SAFE_IN_PATH)
    pairs = quote(parts.query, _SAFE_IN_QUERY).split("&")
    pairs = [pair for pair in pairs if pair and pair.partition("=")[0] not in replaced]
    if expires is not None:
        pairs.append(f"expires={unix_time(expires)}")
    pairs.append(f"s={signature(key, path.encode(), '&'.join(pairs).encode())}")
    return urlunsplit(parts._replace(path=path, query="&".join(pairs)))


def check(raw_path: bytes, raw_query: bytes, key: str) -> int | None:
    """Refuses a URL that is not signed with this key, and returns when it expires."""
    pairs = raw_query.split(b"&")
    given = [pair[2:] for pair in pairs if pair.startswith(b"s=")]
    if not given:
        raise SignatureError("this URL needs a signature; make one with `bmmv sign`")
    signed = b"&".join(pair for pair in pairs if not pair.startswith(b"s="))
    right = hmac.compare_digest(given[0], signature(key, raw_path, signed).encode())
    # MD5 can be extended without the key, but only through padding, which is not printable.
    if not right or len(given) > 1 or not _PRINTABLE.fullmatch(raw_path + raw_query):
        raise SignatureError(
            "the signature does not match this URL; sign it again after any change, "
            "with the server's BMMV_SIGNING_KEY"
        )
    return check_expiry(raw_query)


def check_expiry(raw_query: bytes) -> int | None:
    """Refuses a URL whose `expires` is past, and returns that time."""
    times = []
    for pair in _PERHAPS_EXPIRES.findall(raw_query.decode("latin-1")):
        name, value = map(unquote, pair)
        if name in ("expires", "expires64") and value:
            text = value if name == "expires" else from_base64(name, value)
            if not _UNIX_TIME.fullmatch(text):
                raise OptionError(f"expires is a Unix time in seconds, not {text!r}")
            times.append(int(float(text)))
    if times and min(times) <= time.time():
        raise NotFoundError("this URL has expired; ask for a new one")
    return min(times, default=None)


def new_pass(key: str) -> tuple[str, str]:
    """The name and value of a cookie with which the owner's gallery reads unsigned URLs."""
    expires = str(int(time.time()) + PASS_SECONDS)
    return _pass_name(key), f"{expires}.{_seal(key, expires)}"


def has_pass(headers: Mapping[str, str], key: str) -> bool:
    # A cookie also goes to the host's other ports, and comes with requests from its neighbours.
    if headers.get("sec-fetch-site", "none") not in ("none", "same-origin"):
        return False
    pattern = rf"(?:^|;) *{_pass_name(key)}=([0-9]{{1,15}})\.([0-9a-f]{{64}}) *(?=;|$)"
    return any(
        hmac.compare_digest(seal, _seal(key, expires)) and int(expires) > time.time()
        for expires, seal in re.findall(pattern, headers.get("cookie", ""))
    )


def from_base64(name: str, value: str) -> str:
    """The value of an option whose name ends in 64."""
    try:
        bare = value.rstrip("=")
        return base64.b64decode(bare + "=" * (-len(bare) % 4), b"-_", validate=True).decode()
    except ValueError:
        raise OptionError(f"{name} must be UTF-8 text in base64, not {value!r}") from None


def _pass_name(key: str) -> str:
    """Servers on one host share their cookies, so each key has its own name."""
    return f"bmmv-pass-{_seal(key, 'name')[:8]}"


def _seal(key: str, text: str) -> str:
    return hmac.new(key.encode(), f"pass {text}".encode(), "sha256").hexdigest()
