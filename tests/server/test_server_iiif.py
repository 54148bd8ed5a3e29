"""IIIF Image API 3."""

import random

import numpy as np
import pytest
from iiif_validator.validator import ImageAPI, ValidationInfo
from iiif_validator.validator import TestSuite as Suite
from PIL import Image
from serving import assert_problem
from uploadable import opened, photo_pixels, saved

import bmmv

VALIDATED = [
    name for name, test in Suite(ValidationInfo()).list_tests("3.0").items() if test["level"] <= 2
]


@pytest.fixture(scope="module")
def grid(source_server):
    """The validator's picture, in the source and as an upload."""
    colours = np.array(ValidationInfo().colorInfo, np.uint8).transpose(1, 0, 2)
    content = saved(colours.repeat(100, axis=0).repeat(100, axis=1))
    (source_server.source / "test-grid.png").write_bytes(content)
    return content


@pytest.fixture(scope="module")
def cat(source_server):
    folder = source_server.source / "a" / "b" / "c" / "d"
    folder.mkdir(parents=True)
    (folder / "cat é.png").write_bytes(saved(photo_pixels()))
    return "/iiif/3/a%2Fb%2Fc%2Fd%2Fcat%20%C3%A9.png"


@pytest.mark.parametrize("kind", ["source", "upload"])
def test_the_validator_passes_level_2(source_server, folder_server, grid, kind, monkeypatch):
    server, identifier = source_server, "test-grid.png"
    if kind == "upload":
        server, identifier = folder_server, folder_server.add(grid).rpartition("/")[2]
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    # The validator waits only five seconds, so the drawing process is started before it.
    server.http.get(f"/iiif/3/{identifier}/full/max/0/default.jpg").raise_for_status()
    random.seed(3)
    failures = {}
    for name in VALIDATED:
        result = ImageAPI(identifier, f"127.0.0.1:{server.port}", "iiif/3", version="3.0")
        Suite(ValidationInfo()).run_test(name, result)
        if result.exception:
            failures[name] = f"{result.exception} at {result.last_url}"
    assert (len(VALIDATED), failures) == (33, {})


@pytest.mark.parametrize(
    ("address", "size"),
    [
        ("full/max/0", (451, 300)),
        ("square/max/90", (300, 300)),
        ("400,200,999,999/max/0", (51, 100)),
        ("pct:0,0,50.5,50/max/!270", (150, 228)),
        ("full/100,/0", (100, 67)),
        ("full/,100/0", (150, 100)),
        ("full/10,200/0", (10, 200)),
        ("full/pct:10/360", (45, 30)),
        ("full/!100,100/0", (100, 67)),
        ("full/!900,300/0", (451, 300)),
        ("full/^!900,900/0", (900, 599)),
        ("0,0,10,10/%5E30,/0", (30, 30)),
        ("0,0,10,10/^pct:250/0", (25, 25)),
        ("0,0,451,1/^max/0", (16383, 36)),
    ],
)
def test_regions_and_sizes(source_server, cat, address, size):
    assert opened(source_server.http.get(f"{cat}/{address}/default.webp")).size == size


@pytest.mark.parametrize(
    "address",
    [
        "full/full/0/default.jpg",
        "full/452,/0/default.jpg",
        "full/!900,900/0/default.jpg",
        "full/pct:100.1/0/default.jpg",
        "full/pct:0.01/0/default.jpg",
        "full/0,/0/default.jpg",
        "full/!0,9/0/default.jpg",
        "full/^16384,1/0/default.jpg",
        "full/^9000,9000/0/default.jpg",
        "451,0,5,5/max/0/default.jpg",
        "0,0,0,5/max/0/default.jpg",
        "-1,0,5,5/max/0/default.jpg",
        "full/max/45/default.jpg",
        "full/max/450/default.jpg",
        "full/max/0/sepia.jpg",
        "full/max/0/default.pdf",
    ],
)
def test_a_wrong_address_is_a_400_that_any_page_may_read(source_server, cat, address):
    response = source_server.http.get(f"{cat}/{address}")
    assert_problem(response, 400)
    assert response.headers["access-control-allow-origin"] == "*"


def test_mirroring_comes_before_turning_and_tones_after(source_server, cat):
    def shown(ending):
        return opened(source_server.http.get(f"{cat}/0,0,64,48/max/{ending}.png"))

    plain = np.asarray(shown("0/default"))
    assert np.array_equal(shown("!90/color"), np.rot90(plain[:, ::-1], -1))
    assert shown("0/gray").mode == "L"
    assert set(np.unique(shown("0/bitonal"))) == {0, 255}


@pytest.mark.parametrize(
    ("headers", "base"),
    [
        ({"host": "example.org"}, "http://example.org"),
        (
            {"x-forwarded-proto": "https", "x-forwarded-host": "a.org", "x-forwarded-prefix": "/m"},
            "https://a.org/m",
        ),
        ({"forwarded": 'for=1;host="b.org:8443";proto=https'}, "https://b.org:8443"),
        ({"host": "c.org", "x-forwarded-host": '"><', "x-forwarded-proto": "js"}, "http://c.org"),
    ],
)
def test_addresses_behind_a_proxy(source_server, cat, headers, base):
    assert source_server.http.get(f"{cat}/info.json", headers=headers).json()["id"] == base + cat
    redirect = source_server.http.get(cat, headers=headers)
    assert (redirect.status_code, redirect.headers["location"]) == (303, f"{base}{cat}/info.json")


def test_json_ld_is_the_default_and_slashes_may_come_unescaped(source_server, cat):
    linked = source_server.http.get(f"{cat.replace('%2F', '/')}/info.json")
    assert linked.headers["content-type"].startswith("application/ld+json;profile=")
    plain = source_server.http.get(f"{cat}/info.json", headers={"accept": "application/json"})
    assert (plain.headers["content-type"], plain.json()) == ("application/json", linked.json())


def test_the_stated_tiles_and_sizes_are_the_stored_layers(folder_server):
    width, height = 1101, 603
    address = folder_server.add(
        saved(np.asarray(Image.fromarray(photo_pixels()).resize((width, height))))
    )
    stored, base = folder_server.http.get(f"{address}.bmmv").content, f"/iiif/3/{address[8:]}"
    described = folder_server.http.get(f"{base}/info.json").json()
    assert described["tiles"] == [{"width": 512, "height": 512, "scaleFactors": [1, 2, 4]}]
    assert [size["width"] for size in described["sizes"]] == [69, 138, 276, 551, 1101]
    for factor, name in ((1, "full"), (2, "1/4"), (4, "1/16")):
        layer, side = bmmv.decode(stored, name), 512 * factor
        for y in range(0, height, side):
            for x in range(0, width, side):
                expected = layer[y // factor :, x // factor :][:512, :512]
                size = f"{expected.shape[1]},{expected.shape[0]}"
                tile = folder_server.http.get(f"{base}/{x},{y},{side},{side}/{size}/0/default.png")
                assert np.array_equal(opened(tile), expected)


def test_a_tile_of_a_large_file_waits_for_its_encode(source_server):
    (source_server.source / "large.png").write_bytes(saved(np.zeros((2100, 2100), np.uint8)))
    encodes = source_server.metric("bmmv_encodes_total")
    opened(source_server.http.get("/iiif/3/large.png/0,0,512,512/max/0/default.jpg"))
    assert source_server.metric("bmmv_encodes_total") > encodes
