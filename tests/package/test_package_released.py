"""What a program could import from a release is still there."""

import asyncio
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import httpx
import numpy as np
from PIL import Image

from bmmv_server import Settings, create_app


def test_every_released_name_can_be_imported():
    lines = Path(__file__).with_name("released_names.txt").read_text().splitlines()
    for module, *names in map(str.split, lines):
        imported = import_module(module)
        for name in names:
            attrgetter(name)(imported)
    assert len(lines) > 100


def test_the_first_releases_parts_of_the_server_still_answer(tmp_path):
    from bmmv_server.web.addresses import parse_address
    from bmmv_server.web.pictures import Pictures
    from bmmv_server.web.services import Services

    from bmmv_server.web.methods import allowed_methods

    async def preview():
        services = Services(settings := Settings(store=str(tmp_path / "store")))
        pictures = Pictures(services.catalogue, services.bodies, services.store.blobs, settings)

        async def site(scope, receive, send):
            await pictures.answer(parse_address(image_id, ".png", b"width=4"), scope, receive, send)

        def client(app):
            return httpx.AsyncClient(
                transport=httpx.ASGITransport(app), base_url="http://localhost"
            )

        Image.fromarray(np.zeros((8, 8), np.uint8)).save(tmp_path / "a.png")
        content = (tmp_path / "a.png").read_bytes()
        image_id = (await client(create_app(settings)).post("/images", content=content)).json()[
            "id"
        ]
        try:
            return await client(site).get("/")
        finally:
            services.sandbox.close()

    assert asyncio.run(preview()).content[16:24] == bytes([0, 0, 0, 4] * 2)
    assert allowed_methods("/images") == ("GET", "HEAD", "POST", "PUT", "OPTIONS")
