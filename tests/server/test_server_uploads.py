import io
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import numpy as np
import pytest
from PIL import Image
from serving import assert_problem, eventually, read_until_closed
from uploadable import files_of, noise, opened, photo_pixels, saved

import bmmv


def listed_ids(server):
    return [image["id"] for image in server.http.get("/images?limit=1000").json()["images"]]


def test_an_upload_is_described_and_is_not_made_twice(server):
    content = noise(100, 60)
    first = server.http.post("/images", files={"file": ("dune.png", content)})
    described = first.json()
    assert first.status_code == 201
    assert first.headers["location"] == described["links"]["self"] == f"/images/{described['id']}"
    expected = {"status": "ready", "name": "dune.png", "width": 100, "height": 60, "warnings": []}
    assert expected.items() <= described.items()

    stored = server.http.get(described["links"]["file"]).content
    assert stored == bmmv.encode(content)
    assert described["bytes"] == len(stored)
    assert [tuple(stage.values()) for stage in described["stages"]] == [
        (stage.size, stage.width, stage.height, stage.end, stage.finished)
        for stage in bmmv.info(stored).stages
    ]
    again = server.upload(content)
    assert (again.status_code, again.json()) == (200, described)
    assert server.http.get(first.headers["location"]).json() == described


def test_the_id_follows_the_options_and_not_their_spelling(folder_server):
    content = noise(64, 64)
    spellings = [folder_server.add(content, max_bytes=text) for text in ("2000", "2k", "2 kB")]
    assert len(set(spellings)) == 1
    assert folder_server.http.get(spellings[0]).json()["bytes"] <= 2000
    assert folder_server.add(content) == folder_server.add(content, tune="VISUAL") != spellings[0]


def test_every_encode_option_reaches_the_encoder(folder_server):
    content = noise(64, 48)
    for options in (
        {"lossless": True},
        {"quality": 30, "tune": "psnr"},
        {"roi": (8, 8, 16, 16)},
        {"method": "dct-speck"},
    ):
        address = folder_server.add(content, **{k: str(v) for k, v in options.items()})
        assert folder_server.http.get(f"{address}.bmmv").content == bmmv.encode(content, **options)
        assert opened(folder_server.http.get(f"{address}.png?size=1/4")).size == (32, 24)


def test_bodies_as_curl_sends_them(folder_server):
    http = folder_server.http
    as_form = {"content-type": "application/x-www-form-urlencoded"}
    assert http.post("/images", content=noise(), headers=as_form).status_code == 201
    assert http.put("/images/my%20photo.JPG", content=noise()).json()["name"] == "my photo.JPG"
    assert http.put("/images", content=noise()).status_code == 201
    content = noise()
    assert http.post("/images", content=iter([content[:99], content[99:]])).status_code == 201


@pytest.mark.parametrize(
    "headers",
    [b"Expect: 100-continue", b"Connection: Upgrade\r\nUpgrade: h2c\r\nHTTP2-Settings: AAMAAABk"],
)
def test_clients_that_negotiate_first_are_served(folder_server, headers):
    content = noise()
    with folder_server.connect() as connection:
        connection.sendall(
            b"POST /images HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n"
            b"Content-Length: %d\r\n%b\r\n\r\n%b" % (len(content), headers, content)
        )
        assert b"HTTP/1.1 201" in read_until_closed(connection)


def test_an_async_upload_is_queued_and_then_ready(server):
    with server.faults.holding() as begun:
        response = server.upload(noise(), wait=False)
        address = response.headers["location"]
        assert (response.status_code, response.json()["status"]) == (202, "queued")
        begun()
        for ending in (".bmmv", ".jpg", "/stream", "/preview"):
            queued = server.http.get(address + ending)
            assert_problem(queued, 503, "queued")
            assert int(queued.headers["retry-after"]) > 0
        assert eventually(lambda: server.metric("bmmv_queue_depth") == 1)
    assert server.finished(address)["status"] == "ready"
    assert opened(server.http.get(f"{address}.jpg")).size == (32, 24)


def test_an_encode_blocks_no_other_request(server, cat):
    with server.faults.holding() as begun:
        address = server.add(noise(), wait=False)
        begun()
        assert opened(server.http.get(f"{cat[0]}.png?width=33")).width == 33
        assert server.http.get(f"{cat[0]}.bmmv?max_bytes=333").status_code == 200
    server.finished(address)


def test_the_same_upload_at_once_is_encoded_once(server):
    content, before = noise(), len(server.faults.encodes)
    with ThreadPoolExecutor(4) as pool:
        responses = list(pool.map(server.upload, [content] * 4))
    assert sorted(response.status_code for response in responses) == [200, 200, 200, 201]
    assert len(server.faults.encodes) == before + 1
    assert listed_ids(server).count(responses[0].json()["id"]) == 1


@pytest.mark.parametrize(
    ("content", "options", "status", "word"),
    [
        (b"", {}, 415, "empty"),
        (b"<!doctype html><title>Not found</title>", {}, 415, "HTML"),
        (saved(photo_pixels(), "jpeg")[:5000], {}, 422, "cut short"),
        (noise(), {"qualty": 5}, 422, "did you mean quality"),
        (noise(), {"quality": 500}, 422, "1 to 100"),
        (noise(), {"quality": 5, "lossless": 1}, 422, "conflict"),
        (noise(), {"max_bytes": 3}, 422, "least"),
        (noise(), {"method": "sa4-vq", "lossless": 1}, 422, "lossless"),
    ],
    ids=range(8),
)
def test_a_refused_upload_names_its_cause_and_leaves_nothing(
    folder_server, content, options, status, word
):
    def stored_files():
        return {path for path in folder_server.folder.rglob("*.*") if path.parent.name != "tmp"}

    before = stored_files()
    document = assert_problem(folder_server.upload(content, **options), status, word)
    assert str(folder_server.folder) not in document["detail"]
    assert stored_files() <= before


def test_a_wrong_form_says_what_is_wrong(folder_server):
    def post(**arguments):
        return folder_server.http.post("/images", **arguments)

    file = ("a.png", noise())
    assert_problem(post(files={"image": file}), 422, "'file'")
    assert_problem(post(files={"file": file}, data={"quality": "5"}), 422, "query")
    assert_problem(post(files=[("file", file), ("file", file)]), 422, "several")
    form = "multipart/form-data"
    assert_problem(post(content=b"x", headers={"content-type": form}), 400, "boundary")
    unended = b'--b\r\nContent-Disposition: form-data; name="file"\r\n\r\n' + noise()
    headers = {"content-type": f"{form}; boundary=b"}
    assert_problem(post(content=unended, headers=headers), 400, "ends before")


@pytest.mark.parametrize("name", ['写真 "1";\r\nX-Evil: 1.png', "../../../x<b>.png"])
def test_a_name_stays_text(folder_server, name):
    content = noise()
    described = folder_server.http.post("/images", files={"file": (name, content)}).json()
    assert described["name"] == folder_server.upload(noise(), name=name).json()["name"] == name
    original = folder_server.http.get(described["links"]["original"])
    assert original.content == content
    assert original.headers["content-type"] == "application/octet-stream"
    assert original.headers["content-disposition"].startswith("attachment;")
    assert quote(name[-5:]) in original.headers["content-disposition"]
    assert "x-evil" not in original.headers
    assert not list(folder_server.folder.parent.rglob("*.png"))


def test_an_original_answers_ranges_and_conditions(server):
    content = noise()
    address = server.add(content) + "/original"
    part = server.http.get(address, headers={"range": "bytes=10-19"})
    assert (part.status_code, part.content) == (206, content[10:20])
    assert server.http.head(address).headers["content-length"] == str(len(content))
    assert (
        server.http.get(address, headers={"if-none-match": part.headers["etag"]}).status_code == 304
    )


def test_no_metadata_reaches_a_public_route(folder_server):
    exif = Image.Exif()
    exif[0x010F] = "SECRET-CAMERA"
    exif.get_ifd(0x8825)[0x1C] = b"SECRET-PLACE"
    content = saved(photo_pixels()[:40, :40], "jpeg", exif=exif, comment="SECRET-NOTE")
    address = folder_server.add(content)
    assert content.count(b"SECRET") == 3
    for ending in ("", ".bmmv", "/stream", ".jpg", ".png", ".webp", ".avif"):
        assert b"SECRET" not in folder_server.http.get(address + ending).raise_for_status().content


def test_what_is_given_up_is_named(folder_server):
    frames = [Image.new("RGB", (8, 8), colour) for colour in ("red", "blue")]
    frames[0].save(file := io.BytesIO(), "gif", save_all=True, append_images=frames[1:])
    assert "frame" in folder_server.upload(file.getvalue()).json()["warnings"][0]


def test_a_bmmv_file_is_kept_as_it_is_and_a_part_of_one_is_encoded(folder_server):
    def stored(content, **options):
        return folder_server.http.get(folder_server.add(content, **options) + ".bmmv").content

    data = bmmv.encode(photo_pixels()[:96, :128], quality=70)
    assert stored(data) == data
    assert len(stored(data, max_bytes=500)) <= 500
    assert bmmv.decode(stored(bmmv.cut(data, size="1/4"))).shape == (48, 64, 3)
    prefix = data[: len(data) // 2]
    assert np.array_equal(bmmv.decode(stored(prefix, lossless=1)), bmmv.decode(prefix))
    assert_problem(folder_server.upload(data[:8] + bytes(8) + data[16:]), 422)


def test_pages_run_from_newest_to_oldest(server):
    added = [server.upload(noise()).json()["id"] for _ in range(3)]
    first = server.http.get("/images?limit=2").json()
    server.http.delete(f"/images/{added[1]}")
    second = server.http.get("/images", params={"limit": 1, "cursor": first["next"]}).json()
    assert [image["id"] for image in first["images"] + second["images"]] == added[::-1]
    assert server.http.get("/images?limit=1000").json()["next"] is None
    assert_problem(server.http.get("/images?cursor=../x"), 422, "cursor")


def test_a_delete_removes_everything_at_once(server):
    content = noise()
    address = server.add(content)
    endings = ("", ".bmmv", ".bmmv?size=1/4", ".jpg", "/stream", "/preview", "/original")
    for ending in endings:
        assert server.http.get(address + ending).status_code == 200
    assert server.http.delete(address).status_code == 204
    for ending in endings:
        assert_problem(server.http.get(address + ending), 404)
    assert_problem(server.http.delete(address), 404)
    assert address.removeprefix("/images/") not in listed_ids(server)
    again = server.upload(content)
    assert (again.status_code, again.headers["location"]) == (201, address)


def test_a_delete_leaves_no_file(folder_server):
    address = folder_server.add(noise())
    assert files_of(folder_server.folder, address)
    folder_server.http.delete(address)
    assert not files_of(folder_server.folder, address)
