"""Uploads, a folder, a bucket and a web server all keep the same promises to the pipeline."""

import asyncio
import shutil
import stat
from contextlib import AsyncExitStack, asynccontextmanager, closing

import pytest
from origin import Origin
from storing import encoder_of, new_upload
from uploadable import noise

import bmmv
from bmmv_server.cache.caches import Caches
from bmmv_server.errors import NotFoundError
from bmmv_server.jobs.budget import Budget
from bmmv_server.jobs.sandbox import Sandbox
from bmmv_server.providers.source import Source
from bmmv_server.providers.uploads import Uploads
from bmmv_server.settings import Settings
from bmmv_server.store import open_store
from bmmv_server.store.s3 import S3Blobs


@pytest.fixture(scope="module")
def sandbox():
    with closing(Sandbox(60)) as started:
        yield started


class Stored:
    def __init__(self, folder):
        self._folder = folder
        self._settings = Settings(cache_dir=folder / "cache")
        self._store = open_store(str(folder / "store"))
        self._store.prepare()

    def provider(self):
        return Uploads(self._store, Caches(self._settings))

    def put(self, content):
        upload = new_upload(content, self._folder / "upload")
        self._store.accept(upload, self._folder / "upload")
        encoder_of(self._store).run(upload.ref)
        return upload.id

    def remove(self, name):
        self._store.delete(self._store.upload(name).ref)


class Files:
    def __init__(self, folder, sandbox, location, write, remove):
        self._settings = Settings(source=location, cache_dir=folder / "cache")
        self._sandbox, self._write, self.remove = sandbox, write, remove

    def provider(self):
        return Source(self._settings, self._sandbox, Budget(self._settings))

    def put(self, content, name="café 1+1.png"):
        self._write(name, content)
        return name


@pytest.fixture(params=["folder", "bucket", "origin"])
def files(request, tmp_path, sandbox):
    if request.param == "folder":
        (root := tmp_path / "photos").mkdir()
        changes = lambda name, data: (root / name).write_bytes(data), lambda n: (root / n).unlink()
        yield Files(tmp_path, sandbox, str(root), *changes)
    elif request.param == "bucket":
        bucket = S3Blobs(location := request.getfixturevalue("s3_here").new_store())
        yield Files(tmp_path, sandbox, location, bucket.write, bucket.delete)
    else:
        with Origin() as origin:
            changes = (
                lambda n, data: origin.files.update({f"/{n}": data}),
                lambda n: origin.files.pop(f"/{n}"),
            )
            yield Files(tmp_path, sandbox, origin.url, *changes)


@asynccontextmanager
async def running(place):
    async with AsyncExitStack() as stack:
        provider = place.provider()
        if isinstance(provider, Source):
            stack.push_async_callback(provider.close)
        yield provider


async def check_the_interface(place, cache):
    content = noise(40, 30)
    name = place.put(content)
    async with running(place) as provider:
        image = await provider.find(name)
        assert (image.path, image.facts[1:4], image.is_current()) == (name, (40, 30, 3), True)
        assert (await provider.find(name, afresh=True)).facts.key == image.facts.key
        held = await image.original()
        shutil.rmtree(cache)
        assert held.read(len(content) + 1) == content
        assert (await image.original()).read(len(content) + 1) == content
        assert (await provider.find(place.put(noise()), afresh=True)).facts.key != image.facts.key
        place.remove(name)
        for missing in (name, "../secret.png", "a\0b", ""):
            with pytest.raises(NotFoundError):
                await provider.find(missing, afresh=True)


def test_uploads(tmp_path):
    asyncio.run(check_the_interface(Stored(tmp_path), tmp_path / "cache"))


def test_a_source(files, tmp_path):
    asyncio.run(check_the_interface(files, tmp_path / "cache"))


def test_a_file_is_found_by_any_spelling_of_its_path(files):
    async def widths():
        async with running(files) as source:
            asked = ("caf\u00e9.png", "/cafe\u0301.png", "the\u0301.png", "//th\u00e9.png")
            return [(await source.find(path)).facts.width for path in asked]

    files.put(noise(10, 8), "cafe\u0301.png")
    files.put(noise(20, 8), "th\u00e9.png")
    assert asyncio.run(widths()) == [10, 10, 20, 20]


def test_an_empty_file_is_served_as_soon_as_it_is_whole(files):
    async def finish_writing():
        async with running(files) as source:
            with pytest.raises(bmmv.Error):
                await source.find(files.put(b""))
            return (await source.find(files.put(noise(10, 8)))).facts.width

    assert asyncio.run(finish_writing()) == 10


def test_cached_copies_are_private_and_one_emptied_by_a_crash_is_fetched_again(files, tmp_path):
    async def original():
        async with running(files) as source:
            return (await (await source.find(name)).original()).read(len(content) + 1)

    name = files.put(content := noise())
    asyncio.run(original())
    cached = [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]
    assert {stat.S_IMODE(path.stat().st_mode) for path in cached} == {0o600}
    for damaged in ([path for path in cached if path.stat().st_size == len(content)], cached):
        for path in damaged:
            path.write_bytes(b"")
        assert asyncio.run(original()) == content
