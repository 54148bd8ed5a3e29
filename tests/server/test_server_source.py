"""A folder of images, served in imgix's dialect."""

import io
import os
import shutil
import time

import numpy as np
import pytest
from imgix import UrlBuilder
from PIL import Image
from serving import assert_problem, eventually, run_bmmv
from uploadable import half_transparent, noise, opened, photo, photo_pixels, saved

import bmmv

CHROME = {"accept": "image/avif,image/webp,image/apng,image/svg+xml,image/*,*/*;q=0.8"}
SVG = b'<svg xmlns="http://www.w3.org/2000/svg" width="40" height="20"><script>1</script></svg>'


@pytest.fixture(scope="module")
def site(source_server):
    (source_server.source / "cat.jpg").write_bytes(saved(photo_pixels(), "jpeg", quality=95))
    return source_server


def test_a_picture_may_be_cached_only_as_long_as_the_file_is_trusted(site):
    uploads = site.http.get("/images").json()
    response = site.http.get("/i/cat.jpg?w=200&ixlib=js-3.8.0&v=2")
    assert (opened(response).format, opened(response).size) == ("JPEG", (200, 133))
    assert response.headers["cache-control"] == "public, max-age=1"
    assert response.headers["content-disposition"] == 'inline; filename="cat.jpg"'
    assert "vary" not in response.headers
    again = site.http.get("/i/cat.jpg?w=200", headers={"if-none-match": response.headers["etag"]})
    assert again.status_code == 304
    assert site.http.get("/images").json() == uploads


def test_the_format_follows_the_browser_only_when_asked(site):
    for headers, name in ((CHROME, "AVIF"), ({"accept": "image/webp"}, "WEBP"), ({}, "JPEG")) * 2:
        response = site.http.get("/i/cat.jpg?w=64&auto=format", headers=headers)
        assert (opened(response).format, response.headers["vary"]) == (name, "Accept")
    (site.source / "clear.png").write_bytes(half_transparent())
    assert opened(site.http.get("/i/clear.png?w=30", headers=CHROME)).getpixel((0, 0))[3] == 0


def test_the_python_client_with_an_awkward_name(site):
    name = "a b+c#d?e:f,g&h=i@j(k)é%20'~!;$*.png"
    (site.source / name).write_bytes(noise(64, 48))
    builder = UrlBuilder("img.localhost", use_https=False)
    options = {"w": 16, "ar": "2:1", "fit": "crop", "lossless": True, "dl64": "é 1.png"}
    candidates = builder.create_srcset(f"i/{name}", options).split(",\n")
    for density, candidate in enumerate(candidates[:2], 1):
        response = site.http.get(candidate.split()[0].removeprefix("http://img.localhost"))
        assert opened(response).size == (16 * density, 8 * density)
        assert response.headers["content-disposition"].endswith("UTF-8''%C3%A9%201.png")


def test_a_rendition_a_description_and_a_blurhash(site):
    rendition = site.http.get("/i/cat.jpg?fm=bmmv&w=300")
    assert bmmv.decode(rendition.content).shape == (200, 300, 3)
    assert rendition.headers["bmmv-natural-size"] == "451x300"
    described = site.http.get("/i/cat.jpg?fm=json").json()
    assert (described["PixelWidth"], described["Content-Type"]) == (451, "image/jpeg")
    assert len(site.http.get("/i/cat.jpg?fm=blurhash").text) == 28
    assert len(site.http.get("/i/cat.jpg?max_bytes=3k").raise_for_status().content) <= 3000


def test_an_upload_speaks_the_dialect_too(folder_server):
    image_id = folder_server.add(photo()).rpartition("/")[2]
    picture = opened(folder_server.http.get(f"/i/{image_id}?w=50&h=50&fit=crop"))
    assert (picture.format, picture.size) == ("PNG", (50, 50))
    assert_problem(folder_server.http.get("/i/cat.jpg"), 404, "BMMV_SOURCE")


def test_an_animation_stays_one(site):
    frames = [Image.new("RGB", (40, 20), colour) for colour in ("red", "lime", "blue")]
    frames[0].save(site.source / "lights.gif", append_images=frames[1:], duration=70, loop=0)
    for query, name in (("w=20", "GIF"), ("w=20&auto=format", "WEBP")):
        picture = opened(site.http.get(f"/i/lights.gif?{query}", headers=CHROME))
        assert (picture.format, picture.size, picture.n_frames) == (name, (20, 10), 3)


def test_an_svg_passes_in_a_sandbox(site):
    (site.source / "logo.svg").write_bytes(SVG)
    response = site.http.get("/i/logo.svg?w=10&auto=format")
    assert (response.content, response.headers["content-type"]) == (SVG, "image/svg+xml")
    assert response.headers["content-security-policy"].startswith("sandbox; default-src 'none'")


def test_an_svg_is_compressed_for_those_who_accept_that(site):
    (site.source / "long.svg").write_bytes(long := SVG + b" " * 9000)
    for coding in ("gzip", "identity") * 2:
        response = site.http.get("/i/long.svg", headers={"accept-encoding": coding})
        assert (response.content, response.headers["vary"]) == (long, "Accept-Encoding")
        assert (response.num_bytes_downloaded < 500) == (coding == "gzip")


def test_with_no_key_another_site_cannot_read_through_a_browser(site):
    def status(**headers):
        return site.http.get("/i/cat.jpg?w=20", headers=headers).status_code

    browser, foreign = {"user-agent": "Mozilla/5.0"}, "https://elsewhere.example"
    assert status(origin="http://localhost:5173", **browser) == 200
    refused = site.http.get("/i/cat.jpg?w=20", headers={"origin": foreign, **browser})
    assert_problem(refused, 403, foreign, "BMMV_ALLOWED_ORIGINS")
    assert status(host="elsewhere.example", **browser) == 403
    assert status(host=f"elsewhere.example:{site.port}", **{"x-forwarded-for": "a"}) == 403
    shown = site.http.get("/i/cat.jpg?w=20", headers={"sec-fetch-site": "cross-site", **browser})
    assert (shown.status_code, shown.headers["vary"]) == (200, "Origin")
    # As Caddy and Traefik pass it on, and as nginx does with no proxy_set_header.
    assert status(host="img.example", origin=foreign, **{"x-forwarded-for": "a"}, **browser) == 200
    assert status(origin=foreign, connection="close", **browser) == 200


def test_expires_bounds_the_caching_and_then_the_address(site):
    image_id = site.add(noise()).rpartition("/")[2]
    caching = site.http.get(f"/i/{image_id}?expires={int(time.time()) + 500}").headers
    assert 400 < int(caching["cache-control"].removeprefix("public, max-age=")) <= 500
    assert_problem(site.http.get(f"/i/{image_id}?expires=1000"), 404, "expired")
    site.http.delete(f"/images/{image_id}")


def test_refusals(site):
    (site.source / "half.png").write_bytes(photo()[:5000])
    assert_problem(site.http.get("/i/cat.jpg?vib=20"), 422, "vib")
    assert_problem(site.http.get("/i/cat.jpg?w=wide"), 422, "w must be")
    assert_problem(site.http.get("/i/half.png"), 422, "cut short")
    assert_problem(site.http.get("/i/dog.jpg"), 404, "dog.jpg")


def test_nothing_outside_the_folder_or_hidden_is_reached(site):
    outside = site.source.parent / "secret.png"
    for path in (outside, site.source / ".hidden.png"):
        path.write_bytes(noise())
    (site.source / "link.png").symlink_to(outside)
    (site.source / "up").symlink_to(site.source.parent)
    (site.source / "alias.jpg").symlink_to("cat.jpg")
    os.mkfifo(site.source / "pipe.png")
    ways = ["%2e%2e/secret.png", "..%2Fsecret.png", f"{outside}", "link.png", "up/secret.png"]
    for path in (*ways, ".hidden.png", "pipe.png", "cat.jpg%00", "cat.jpg/", "", "a" * 5000):
        assert_problem(site.http.get(f"/i/{path}"), 404)
    assert "'link.png' is a 404, since a link on its way leads out" in site.log
    assert site.http.get("/i/alias.jpg?w=9").status_code == 200
    listed = site.http.get("/gallery/files").json()["paths"]
    assert "alias.jpg" in listed
    assert not {"link.png", "up/", ".hidden.png"} & set(listed)
    assert_problem(site.http.get("/gallery/files?folder=../"), 404)
    assert_problem(site.http.get("/gallery/files", headers={"host": "public.example"}), 403)


def test_a_change_and_a_removal_show_and_the_cache_may_go_at_any_time(site):
    def shape():
        response = site.http.get("/i/moving.png?w=16")
        return response.is_success and opened(response).size

    (site.source / "moving.png").write_bytes(noise(32, 24))
    assert shape() == (16, 12)
    (site.source / "moving.png").write_bytes(noise(32, 32))
    eventually(lambda: shape() == (16, 16))
    shutil.rmtree(site.settings["cache_dir"], ignore_errors=True)
    assert opened(site.http.get("/i/moving.png?w=8")).size == (8, 8)
    (site.source / "moving.png").unlink()
    eventually(lambda: not shape())


def test_warming_goes_past_a_bad_file_and_keeps_within_the_bound(tmp_path):
    folder, cache = tmp_path / "photos", tmp_path / "cache"
    folder.mkdir()
    for number in range(12):
        (folder / f"{number}.png").write_bytes(noise(100, 100))
    (folder / "bad.png").write_bytes(b"nothing")
    done = run_bmmv("warm", folder, cache_dir=cache, disk_cache_bytes=400_000, jobs=1)
    assert (done.returncode, done.stdout) == (1, "images: 13, encoded now: 12, failed: 1\n")
    assert "bad.png" in done.stderr
    assert "raise BMMV_DISK_CACHE_BYTES" in done.stderr
    assert sum(path.stat().st_size for path in cache.rglob("*") if path.is_file()) <= 400_000


def test_a_picture_is_the_same_whether_or_not_its_file_has_been_encoded(site):
    (site.source / "fresh.png").write_bytes(saved(photo_pixels()[::-1]))
    urls = [f"/i/fresh.png?w=100&fm={name}" for name in ("bmmv", "png")]
    encodes = site.metric("bmmv_encodes_total")
    before = [site.http.get(url).raise_for_status().content for url in urls]
    assert site.metric("bmmv_encodes_total") == encodes
    site.http.get("/iiif/3/fresh.png/0,0,64,64/max/0/default.jpg").raise_for_status()
    assert site.metric("bmmv_encodes_total") == encodes + 1
    # For an sRGB file, `cs` only makes it another entry of the cache.
    assert [site.http.get(f"{url}&cs=origin").content for url in urls] == before


def test_a_source_that_is_no_folder_stops_the_start(tmp_path):
    done = run_bmmv("serve", "--port", 0, "--source", tmp_path / "absent", store=tmp_path / "s")
    assert (done.returncode, "is not a folder" in done.stderr) == (2, True)


def test_a_file_that_showed_while_half_written_is_soon_read_again(start, tmp_path):
    first, *frames = (Image.open(io.BytesIO(noise(60, 40))) for _ in range(3))
    moving = {"save_all": True, "append_images": frames}
    files = {kind: saved(np.asarray(first), kind, **moving) for kind in ("gif", "png", "webp")}
    files |= {"svg": SVG, "bmmv": bmmv.encode(noise(60, 40))}
    (folder := tmp_path / "photos").mkdir()
    server = start(source=folder, source_seconds=3600)
    for kind, content in files.items():
        (folder / f"whole.{kind}").write_bytes(content)
        # A WebP shows only if it stops between two frames.
        end = content.rindex(b"ANMF") if kind == "webp" else -12
        (folder / f"late.{kind}").write_bytes(content[:end])
        assert server.http.get(f"/i/late.{kind}").headers["cache-control"] == "public, max-age=60"
        (folder / f"late.{kind}").write_bytes(content)

    def is_whole(kind):
        late, whole = (server.http.get(f"/i/{name}.{kind}") for name in ("late", "whole"))
        assert whole.headers["cache-control"] == "public, max-age=3600"
        return (late.content, late.headers["cache-control"]) == (
            whole.content,
            "public, max-age=3600",
        )

    eventually(lambda: all(map(is_whole, files)))
