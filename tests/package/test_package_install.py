"""Each way to install gives a working server, away from the checkout and with no compiler."""

import io
import re
import struct
import tarfile
import zipfile

import httpx
import pytest
from installing import ROOT, copy_project, run
from packaging import tags
from packaging.utils import parse_wheel_filename
from PIL import Image
from skimage.data import camera

import bmmv
import hatch_build

UNOPTIMISED = ("-Xclang", "-disable-llvm-passes")
"""The same warnings and the same linking, in a fraction of the time."""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = copy_project(tmp_path_factory.mktemp("project"))
    # As an earlier build for another machine would leave them.
    (folder / "codec/bmmv/_lib").mkdir()
    for stale in "codec/bmmv/_lib/libcore.dylib", "static/bmmv.wasm":
        (folder / stale).write_text("stale")
    return folder


@pytest.fixture(scope="module")
def wheel(project, new_environment, tmp_path_factory):
    return new_environment(tmp_path_factory.mktemp("builder")).build("wheel", project)


@pytest.fixture(scope="module")
def sdist(project, new_environment, tmp_path_factory):
    return new_environment(tmp_path_factory.mktemp("builder")).build("sdist", project)


@pytest.fixture
def repository(tmp_path):
    folder = copy_project(tmp_path / "repository")
    who = "-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"
    for arguments in ["init"], ["add", "."], [*who, "commit", "-m", "Test"]:
        run("git", *arguments, cwd=folder)
    return f"git+{folder.as_uri()}"


@pytest.mark.parametrize(
    "source",
    ["wheel", *(pytest.param(name, marks=pytest.mark.release) for name in ("sdist", "repository"))],
)
def test_an_install_serves_pictures_and_the_viewer(request, new_environment, tmp_path, source):
    environment = new_environment(tmp_path / "venv")
    environment.run("pip", "install", "--no-compile", request.getfixturevalue(source))
    where = "import bmmv, bmmv_server; print(bmmv.__file__, bmmv_server.__file__)"
    assert environment.run("python", "-c", where).count(str(environment.site)) == 2
    photo = io.BytesIO()
    Image.fromarray(camera()[:64, :96]).save(photo, "PNG")
    with (
        environment.serving("bmmv", "serve", "--port", "0", cwd=tmp_path) as address,
        httpx.Client(base_url=address, trust_env=False, timeout=120) as http,
    ):
        for method in "bmmv", "dct-speck":
            image = http.post("/images", params={"method": method}, content=photo.getvalue()).json()
            stored = http.get(f"/images/{image['id']}.bmmv").content
            assert bmmv.decode(stored).shape == (64, 96)
        assert http.get("/static/bmmv.wasm").content.startswith(b"\0asm")
        assert http.get("/").text == (ROOT / "static/index.html").read_text()
        for script in (ROOT / "static").rglob("*.js"):
            sent = http.get(f"/{script.relative_to(ROOT)}").content
            assert sent == script.read_bytes()


def test_the_wheel_is_tagged_for_this_platform_and_any_python(wheel):
    (tag,) = parse_wheel_filename(wheel.name)[3]
    assert (tag.interpreter, tag.abi) == ("py3", "none")
    assert tag.platform in set(tags.platform_tags())


def test_the_wheel_holds_the_packages_and_nothing_stale(wheel):
    with zipfile.ZipFile(wheel) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    about = f"bmmv-{parse_wheel_filename(wheel.name)[1]}.dist-info"
    assert {name.split("/")[0] for name in files} == {"bmmv", "bmmv_server", about}
    assert {"bmmv/py.typed", "bmmv_server/py.typed", f"{about}/licenses/LICENSE"} <= set(files)
    assert b"Root-Is-Purelib: false" in files[f"{about}/WHEEL"]
    assert b"stale" not in files.values()
    # The tag promises that glibc 2.17 is enough.
    libraries = b"".join(body for name, body in files.items() if "/_lib/" in name)
    assert all(int(minor) <= 17 for minor in re.findall(rb"GLIBC_2\.(\d+)", libraries))


@pytest.mark.release
def test_the_sdist_holds_no_build_product(sdist):
    with tarfile.open(sdist) as archive:
        names = archive.getnames()
    assert [name for name in names if name.endswith((".so", ".dylib", ".wasm", ".pyc"))] == []


@pytest.mark.release
@pytest.mark.parametrize(
    ("name", "layout", "identity"),
    [
        ("aarch64-linux", "<4s14xH", (b"\x7fELF", 183)),
        ("aarch64-musl", "<4s14xH", (b"\x7fELF", 183)),
        ("aarch64-macos", "<II", (0xFEEDFACF, 0x0100000C)),
    ],
)
def test_the_core_cross_compiles(tmp_path, monkeypatch, name, layout, identity):
    monkeypatch.setattr(hatch_build, "NATIVE", [*hatch_build.NATIVE, *UNOPTIMISED])
    target = hatch_build.TARGETS[name]
    assert "core_avx2" not in hatch_build.build_names(target)
    for library in "core", "papers", "score":
        built = hatch_build.build_native(library, target, tmp_path).read_bytes()
        assert struct.unpack_from(layout, built) == identity
