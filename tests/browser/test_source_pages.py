"""A source in the browser: the element, imgix's own clients, and OpenSeadragon."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from viewer_rig import ODD_NAME, eventually, screenshot

ROOT = Path(__file__).parents[2]
SIDE = 10_000


def show(page, site, html):
    site.files["/page.html"] = f'<!doctype html><meta charset="utf-8">{html}'.encode()
    page.goto(f"{site.url}/page.html")


def test_the_element_fits_a_file_of_the_source_to_its_box(page, site, public):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    script = f'<script type="module" src="{public.base_url}/static/bmmv-img.js"></script>'
    show(page, site, f'{script}<bmmv-img src="{public.base_url}/i/cup.png?fm=bmmv" width="240">')
    eventually(lambda: page.locator("bmmv-img").evaluate("keptBy") == 240)
    expect(page.locator("bmmv-img")).to_have_js_property("naturalWidth", 600)
    assert sum("/i/" in url for url in asked) == 1


def test_no_script_of_an_svg_runs(page, public):
    page.goto(f"{public.base_url}/i/logo.svg")
    assert page.title() != "ran"
    page.goto(f"{public.base_url}/healthz")
    assert page.evaluate("localStorage.ran") is None


def test_unpic_in_a_page_and_signatures_by_imgixs_own_client(page, site, public, private):
    def node(*command, **options):
        return subprocess.run(command, cwd=ROOT, check=True, capture_output=True, **options).stdout

    entry = b'import { transformUrl } from "unpic"; window.transformUrl = transformUrl;'
    site.files["/unpic.js"] = node("node_modules/.bin/esbuild", "--bundle", input=entry)
    signing = """import Client from "@imgix/js-core";
        const client = new Client({ domain: "img.localhost", secureURLToken: "wax" });
        console.log(client.buildURL(process.argv[1], { w: 90, ar: "3:1", fit: "crop" }));"""
    signed = node("node", "--input-type=module", "-e", signing, f"i/trip/{ODD_NAME}", text=True)
    signed = signed.strip().replace("https://img.localhost", str(private.base_url))
    show(
        page,
        site,
        f"""<img id="signed" src="{signed}"><img id="unpic"><script src="/unpic.js"></script>
        <script>unpic.src = transformUrl({{
          url: "{public.base_url}/i/cup.png", provider: "imgix", width: 200, height: 200 }});
        </script>""",
    )
    for name, size in (("signed", [90, 30]), ("unpic", [200, 200])):
        measure = "(img) => img.decode().then(() => [img.naturalWidth, img.naturalHeight])"
        assert page.locator(f"#{name}").evaluate(measure) == size


def waves(x, y):
    """Steep enough that a tile which is three pixels off shows."""
    return 128 + 55 * np.sin(x[None, :] / 37) + 55 * np.sin(y[:, None] / 41)


@pytest.mark.parametrize("page", [{"viewport": {"width": 700, "height": 600}}], indirect=True)
def test_openseadragon_pans_and_zooms_100_megapixels_with_no_seams(page, site, public, folder):
    places = np.arange(SIDE, dtype=np.float32) + 0.5
    scan = np.concatenate(
        [waves(places, rows).round().astype("u1") for rows in np.split(places, 20)]
    )
    Image.fromarray(scan).save(folder / "scan.pgm")
    library = ROOT / "node_modules/openseadragon/build/openseadragon/openseadragon.min.js"
    site.files["/osd.js"] = library.read_bytes()
    refused = []
    page.on(
        "response", lambda reply: "/iiif/" in reply.url and not reply.ok and refused.append(reply)
    )
    show(
        page,
        site,
        f"""<body style="margin: 0"><div id="view" style="width: 700px; height: 600px"></div>
        <script src="/osd.js"></script><script>
        window.viewer = OpenSeadragon({{
          id: "view", tileSources: "{public.base_url}/iiif/3/scan.pgm/info.json", drawer: "canvas",
          showNavigationControl: false, blendTime: 0, timeout: 120000, maxZoomPixelRatio: 2 }});
        </script>""",
    )
    page.wait_for_function("viewer.world.getItemCount()")
    for left, top, step in ((1800, 1800, 4), (4700, 4800, 1), (5300, 4800, 1), (8600, 8800, 2)):
        page.evaluate(
            "(box) => { const { viewport } = viewer;"
            " viewport.fitBounds(viewport.imageToViewportRectangle(...box), true); }",
            [left, top, 700 * step, 600 * step],
        )
        expected = waves(left + step * (np.arange(700) + 0.5), top + step * (np.arange(600) + 0.5))

        def is_shown(expected=expected, step=step):
            error = np.abs(screenshot(page.locator("#view"))[..., 0] - expected)
            # A seam is a whole row or column that is wrong. The viewer may shift one by a pixel.
            return max(error.mean(axis=0).max(), error.mean(axis=1).max()) < 1.5 + 1.5 * step

        page.wait_for_function("viewer.world.getItemAt(0).getFullyLoaded()", timeout=120_000)
        eventually(is_shown)
    (folder / "scan.pgm").unlink()
    assert not refused
