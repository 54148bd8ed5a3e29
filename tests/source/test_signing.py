import hashlib
import time
from datetime import UTC, datetime, timedelta

import pytest

from bmmv import OptionError
from bmmv_server.errors import NotFoundError, SignatureError
from bmmv_server.signing import PASS_SECONDS, check, has_pass, new_pass, sign

KEY = "bmmv-test"
# Made by @imgix/js-core 3.8.0 and imgix for Python 4.0.0.
VECTORS = [
    "/ix/a.jpg?s=4f66afec8a4a344950cb22acb6393325",
    "/ix/a.jpg?ixlib=js-3.8.0&w=400&s=f16afed91eb7749536c84b3d179c1c4b",
    "/ix/a.jpg?ixlib=python-4.0.0&w=400&s=3cf448cd82edbadb1802198fdc2319ab",
    "/a.jpg?ixlib=js-3.8.0&w=400&dpr=2&q=50&s=9816f0149345a9df0769769380292210",
    "/a.jpg?dpr=2&ixlib=python-4.0.0&q=50&w=400&s=cd44b7a73b6d9eb6ce8b0cbf0b652492",
    "/https%3A%2F%2Forigin.example.com%2Fa%20b.jpg%3Fv%3D2?ixlib=js-3.8.0&w=400"
    "&s=f81cdabdeeed4697c8055ca53fcd4ce2",
    "/https%3A%2F%2Forigin.example.com%2Fa+b.jpg%3Fv%3D2?ixlib=python-4.0.0&w=400"
    "&s=13d8b110a19f65812793f566ba8ad882",
    "/ix/a%20b%2Bc%23d%3Fe%3Af,g&h=i@j(k)%C3%A9%2520'~!;$*.jpg?ixlib=js-3.8.0&w=400&ar=16%3A9"
    "&auto=format%2Ccompress&txt64=w6k_Pg&dl=a%20b&s=c7e46938bf9080dba9115a728fdda7d3",
    "/ix/a%20b%2Bc%23d%3Fe%3Af,g&h=i@j%28k%29%C3%A9%2520%27~%21;$%2A.jpg?ar=16%3A9"
    "&auto=format%2Ccompress&dl=a%20b&ixlib=python-4.0.0&txt64=w6k_Pg&w=400"
    "&s=790837eb36c8e53b166e65fb84f59605",
]


def checked(address, key=KEY):
    path, _, query = address.encode("latin-1").partition(b"?")
    return check(path, query, key)


@pytest.mark.parametrize("address", VECTORS)
def test_signatures_are_those_of_imgix(address):
    assert checked(address) is None
    assert sign(address[: -len("?s=") - 32], KEY) == address
    assert sign(f"https://img.example{address}#top", KEY) == f"https://img.example{address}#top"
    with pytest.raises(SignatureError, match="does not match"):
        checked(address, "another key")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("w=400", "w=401"),
        ("a.jpg", "b.jpg"),
        ("a.jpg", "%61.jpg"),
        ("?", "?h=9&"),
        ("1c4b", "1c4b&h=9"),
        ("1c4b", "1c4b&s=0"),
        ("1c4b", ""),
        ("&s=", "&t="),
    ],
)
def test_a_changed_address_is_refused(old, new):
    with pytest.raises(SignatureError):
        checked(VECTORS[1].replace(old, new))


def test_an_address_with_md5_padding_is_refused():
    address = "/a.jpg?w=4\x80\x00\x00&w=4000"
    signature = hashlib.md5((KEY + address).encode("latin-1")).hexdigest()
    with pytest.raises(SignatureError):
        checked(f"{address}&s={signature}")


def test_what_a_browser_would_escape_is_escaped_before_signing():
    assert sign("/i/é b.jpg?dl=it's é", KEY).startswith("/i/%C3%A9%20b.jpg?dl=it%27s%20%C3%A9&s=")


def test_expiry():
    later = int(time.time()) + 3600
    assert checked(sign("/a.jpg?expires=5", KEY, later)) == later
    assert checked(sign("/a.jpg", KEY, datetime.fromtimestamp(later, UTC))) == later
    assert later <= checked(sign("/a.jpg", KEY, timedelta(hours=1))) <= time.time() + 3600
    for query in ("expires=5", "expires64=NQ", f"expires={later}&expires=5"):
        with pytest.raises(NotFoundError, match="expired"):
            checked(sign(f"/a.jpg?{query}", KEY))
    with pytest.raises(OptionError, match="Unix time"):
        checked(sign("/a.jpg?expires=soon", KEY))


@pytest.mark.parametrize(("address", "key"), [("a.jpg", KEY), ("/a.jpg", "")])
def test_what_cannot_be_signed(address, key):
    with pytest.raises(OptionError):
        sign(address, key)


def test_a_pass_holds_for_its_key_its_time_and_its_own_site(monkeypatch):
    name, value = new_pass(KEY)
    cookie = {"cookie": f"theme=dark; {name}={value}; other=1"}
    assert has_pass(cookie, KEY)
    assert has_pass(cookie | {"sec-fetch-site": "same-origin"}, KEY)
    assert not has_pass(cookie | {"sec-fetch-site": "same-site"}, KEY)
    assert not has_pass({"cookie": f"{new_pass('another')[0]}={value}"}, "another")
    assert not has_pass({"cookie": f"{name}=9{value}"}, KEY)
    assert not has_pass({}, KEY)
    later = time.time() + PASS_SECONDS + 1
    monkeypatch.setattr(time, "time", lambda: later)
    assert not has_pass(cookie, KEY)
