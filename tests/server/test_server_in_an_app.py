"""Mounted in the tests' own process, where the host's threads and its `authorize` can be seen."""

import asyncio
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager

import httpx
from fastapi import FastAPI
from uploadable import noise, opened

from bmmv_server import Settings, create_app, sign


@asynccontextmanager
async def mounted(folder, authorize=None, **settings):
    places = {
        "store": str(folder / ".store"),
        "cache_dir": folder / ".cache",
        "source": str(folder),
    }
    host, app = FastAPI(), create_app(Settings(**places, **settings), authorize)
    host.mount("/media", app)
    try:
        async with httpx.AsyncClient(
            transport=httpx.ASGITransport(host), base_url="http://localhost/media"
        ) as http:
            yield http, app._services
    finally:
        app._services.sandbox.close()


def test_a_crowd_needs_few_threads_and_survives_the_cache_being_deleted(tmp_path):
    async def crowd():
        asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(2))
        async with mounted(tmp_path, cache_bytes=1, jobs=2) as (http, _):
            for width in range(20, 23):
                asked = asyncio.gather(*(http.get(f"/i/{name}?w={width}") for name in names))
                while width > 20 and not asked.done():
                    shutil.rmtree(tmp_path / ".cache", ignore_errors=True)
                    await asyncio.sleep(0.01)
                assert {response.status_code for response in await asked} == {200}

    names = [f"{number}.{kind}" for number in range(20) for kind in ("svg", "png")]
    for name in names:
        drawing = f'<svg xmlns="http://www.w3.org/2000/svg" id="{name}"/>'.encode()
        (tmp_path / name).write_bytes(drawing if name.endswith("svg") else noise())
    asyncio.run(asyncio.wait_for(crowd(), 120))


def test_authorize_sees_the_image_and_a_signed_read_asks_for_no_write(tmp_path):
    def authorize(request, action):
        assert action == "read"
        seen.append(request.state.image)
        return not request.state.image.startswith("private/")

    async def statuses(*urls):
        async with mounted(tmp_path, authorize, signing_key="key") as (http, _):
            signed = (sign(f"http://localhost/media{url}", "key") for url in urls)
            return [(await http.get(url)).status_code for url in signed]

    seen = []
    (tmp_path / "private").mkdir()
    for name in ("a.png", "private/b.png"):
        (tmp_path / name).write_bytes(noise())
    ways = "/i//private//b.png", "/iiif/3/private%2Fb.png/info.json"
    assert asyncio.run(statuses("/i/a.png", *ways)) == [200, 403, 403]
    assert seen == ["a.png", "private/b.png", "private/b.png"]


def test_an_encode_that_is_redone_keeps_to_the_memory_budget(tmp_path):
    async def tiles():
        async with mounted(tmp_path, memory_bytes="200MB") as (http, services):
            url = "/iiif/3/a.png/0,0,16,{}/max/0/default.png"
            assert opened(await http.get(url.format(16))).size == (16, 16)
            shutil.rmtree(tmp_path / ".cache")
            async with services.budget.reserve("preview", services.settings.memory_bytes):
                again = asyncio.create_task(http.get(url.format(8)))
                while not services.budget.counts()["waiting"]:
                    await asyncio.sleep(0.01)
                assert [job.lane for job in services.budget._waiting] == ["encode"]
            assert opened(await again).size == (16, 8)

    (tmp_path / "a.png").write_bytes(noise())
    asyncio.run(asyncio.wait_for(tiles(), 120))


def test_a_child_gets_no_secret_and_a_source_needs_no_cache_folder(tmp_path, monkeypatch):
    async def look():
        async with mounted(tmp_path) as (http, services):
            statuses = [(await http.get(url)).status_code for url in ("/i/a.png", "/healthz")]
            return statuses, [await services.sandbox.call(os.getenv, name) for name in secrets]

    secrets = ["BMMV_API_KEY", "AWS_SECRET_ACCESS_KEY", "DATABASE_URL"]
    for name in secrets:
        monkeypatch.setenv(name, "secret")
    (tmp_path / "a.png").write_bytes(noise())
    (tmp_path / ".cache").write_text("a file, so that nothing can be made inside it")
    assert asyncio.run(look()) == ([200, 200], [None] * 3)
