"""The npm package, packed and installed, and the two examples."""

import shutil
import subprocess
from pathlib import Path

import pytest
from PIL import Image
from playwright.sync_api import expect
from viewer_rig import eventually, photo, psnr

from bench.browser.relay import running_server

ROOT = Path(__file__).parents[2]
EXAMPLES_SERVER = "http://127.0.0.1:8000"
ON_A_SERVER = """
import "bmmv-img";
import { BmmvImg } from "bmmv-img/react";
import { createElement } from "react";
import { renderToString } from "react-dom/server";
const props = { src: "a.bmmv", className: "wide", fetchPriority: "high", onLoad() {} };
console.log(renderToString(createElement(BmmvImg, props)));
"""
TYPED = """
import "bmmv-img";
import { BmmvImg } from "bmmv-img/react";
const element = document.createElement("bmmv-img");
element.addEventListener("stage", ({ detail }) => detail.bytes + element.naturalWidth);
export const bare = <bmmv-img src="a.bmmv" quality={60} fetchpriority="high" />;
// @ts-expect-error
export const misspelt = <BmmvImg decoder="gpu" />;
"""


HYDRATED = """
import { BmmvImg } from "bmmv-img/react";
import { createElement } from "react";
export const app = (src) =>
  createElement("main", null,
    createElement(BmmvImg, { src, alt: "A cup", width: 600, height: 400, priority: true }),
    createElement("p", null, "After"));
"""
RENDER = """
import { renderToString } from "react-dom/server";
console.log(renderToString(app(process.argv[1])));
"""
HYDRATE = """
import { hydrateRoot } from "react-dom/client";
window.hydrate = (src) => {
  const root = document.getElementById("root");
  hydrateRoot(root, app(src), { onRecoverableError: reportError });
};
"""


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    source = tmp_path_factory.mktemp("source")
    Image.fromarray(photo()).save(source / "photo.jpg", quality=95)
    with running_server(tmp_path_factory.mktemp("store"), BMMV_SOURCE=str(source)) as http:
        yield http


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """examples/react with the tarball installed. React and Vite are the checkout's own."""
    outer = tmp_path_factory.mktemp("npm")
    (outer / "node_modules").symlink_to(ROOT / "node_modules")
    folder = outer / "project"
    folder.mkdir()
    (folder / "package.json").write_text("{}")
    tarball = run("npm", "pack", "--silent", ROOT / "static", cwd=folder)
    run("npm", "install", "--offline", "--no-audit", f"./{tarball}", cwd=folder)
    leftovers = shutil.ignore_patterns("node_modules", "dist", "*.tgz")
    return shutil.copytree(ROOT / "examples/react", folder, ignore=leftovers, dirs_exist_ok=True)


def test_it_imports_and_renders_under_node(project):
    html = run("node", "--input-type=module", "--eval", ON_A_SERVER, cwd=project)
    assert html == '<bmmv-img src="a.bmmv" class="wide" fetchpriority="high"></bmmv-img>'


@pytest.mark.parametrize("script", ["late", "early"])
def test_a_page_from_a_server_holds_the_box_preloads_and_hydrates(
    project, embedding, relay, script
):
    src, asked = f"{relay.url}/i/photo.jpg?fm=bmmv", []
    relay.tamper = lambda target, reply: target.startswith("/i/") and asked.append(target)
    html = run("node", "--input-type=module", "--eval", HYDRATED + RENDER, src, cwd=project)
    assert '<noscript><img src="' + src.replace("fm=bmmv", "auto=format") in html
    (project / "client.js").write_text(HYDRATED + HYDRATE)
    # A classic script runs before the rest of the page is parsed.
    here = f'--define:import.meta.url="{relay.url}/static/"'
    bundle = run(ROOT / "node_modules/.bin/esbuild", "--bundle", here, "client.js", cwd=project)
    embedding.site.files["/client.js"] = bundle.encode()
    early = '<script src="/client.js"></script>' if script == "early" else ""
    embedding.open(f'{early}<div id="root">{html}</div>', script=False)
    after = "document.querySelector('p').offsetTop"
    before = embedding.evaluate(after)
    assert before > 400
    eventually(lambda: asked)
    if not early:
        embedding.evaluate("import('/client.js').then(() => {})")
    embedding.evaluate("(src) => hydrate(src)", src)
    assert embedding.finished()[-1] == "load"
    embedding.until("Object.keys(document.querySelector('p')).length")  # React's own keys.
    assert embedding.evaluate(after) == before
    assert sorted(asked) == [f"/i/photo.jpg?fm=bmmv&width=600&part={part}" for part in ("1-2", "3")]


def test_the_react_example_has_its_types_and_decodes_in_a_vite_build(project, embedding, relay):
    (project / "typed.tsx").write_text(TYPED)
    run("npm", "run", "build", cwd=project)
    for file in (project / "dist").rglob("*.*"):
        content = file.read_bytes().replace(EXAMPLES_SERVER.encode(), relay.url.encode())
        embedding.site.files[f"/{file.relative_to(project / 'dist')}"] = content
    embedding.page.goto(f"{embedding.site.url}/index.html")
    captions = embedding.page.locator("figcaption")
    expect(captions.first).to_have_text("Size full, by wasm: loaded")
    missing = embedding.relay.answer("/i/missing.jpg", {})
    assert missing.status == 404
    expect(captions.last).to_contain_text("Failed: ")
    assert captions.last.inner_text().removeprefix("Failed: ").encode() in missing.body


def test_the_plain_example_asks_for_each_box(embedding, relay):
    asked = []
    relay.tamper = lambda target, reply: target.startswith("/i/") and asked.append(target)
    html = (ROOT / "examples/plain/index.html").read_text()
    embedding.page.set_viewport_size({"width": 624, "height": 800})
    embedding.open(html.replace(EXAMPLES_SERVER, "~"), script=False)
    assert embedding.finished(3).count("load") == 3
    assert {event.get("decoder") for event in embedding.events} == {"wasm", None}
    assert sorted(target.removeprefix("/i/photo.jpg?fm=bmmv&") for target in asked) == [
        "width=120&height=120&fit=outside",
        "width=120&height=120&fit=outside&quality=40",
        "width=600&height=400&fit=outside&part=1-2",
        "width=600&height=400&fit=outside&part=3",
    ]
    embedding.page.add_style_tag(content="h1 { display: none }")
    assert psnr(embedding.picture(), photo()) > 30


def test_a_file_of_a_source_falls_back_to_a_preview(embedding):
    embedding.open('<bmmv-img src="~/i/photo.jpg?fm=bmmv" decoder="server" width="600"></bmmv-img>')
    assert embedding.finished() == ["load"]
    assert psnr(embedding.picture(), photo()) > 30
