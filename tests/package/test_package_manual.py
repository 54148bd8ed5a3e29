"""The manual's commands, as a new user runs them: `./run` in a new copy, then the rest."""

import re
import shutil
import subprocess

import httpx
import pytest
from installing import ROOT, copy_project
from PIL import Image
from skimage.data import astronaut

import bmmv  # noqa: F401 (lets Pillow open .bmmv files)


def blocks(page, language):
    text = (ROOT / page).read_text()
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


@pytest.fixture(scope="module")
def checkout(new_environment, tmp_path_factory):
    folder = copy_project(tmp_path_factory.mktemp("new") / "a folder")
    environment = new_environment(folder / ".venv")
    Image.fromarray(astronaut()).save(folder / "photo.jpg", quality=90)
    (folder / "photos").mkdir()
    shutil.copy(folder / "photo.jpg", folder / "photos")
    environment.variables |= {"BMMV_PORT": "0", "XDG_CACHE_HOME": str(folder / "cache")}
    with environment.serving("./run", "--source", "photos/", cwd=folder) as address:
        environment.variables["BMMV_URL"] = address
        yield folder, environment, address


def test_the_readme_opens_with_the_two_commands():
    lines = "".join(blocks("README.md", "sh")).splitlines()
    starts = [line.partition("#")[0].strip() for line in lines if line.startswith("./run")]
    assert starts[:2] == ["./run", "./run test"]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_shell_commands(checkout, page):
    folder, environment, address = checkout

    def stored():
        return len(httpx.get(f"{address}/images", trust_env=False).json()["images"])

    before = stored()
    lines = "".join(blocks(page, "sh")).replace("http://127.0.0.1:8000", address).splitlines()
    script = "\n".join(line for line in lines if not line.startswith("./run"))
    environment.run("bash", "-euo", "pipefail", "-c", script, cwd=folder)
    assert stored() > before
    # curl saves an error page as readily as a picture.
    saved = re.findall(r"\s-\w*o\s+(\S+\.(?:jpg|png|webp|avif|bmmv))", script)
    assert saved
    for name in saved:
        with Image.open(folder / name) as image:
            image.load()


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_python_examples(checkout, page):
    folder, environment, _ = checkout
    assert blocks(page, "python")
    for block in blocks(page, "python"):
        environment.run("python", "-c", block, cwd=folder)


def test_a_second_run_installs_nothing_and_passes_its_options_on(checkout):
    folder, environment, _ = checkout
    installed = (environment.folder / "pip.log").stat().st_mtime_ns
    assert "--workers" in environment.run("./run", "--help", cwd=folder)
    assert (environment.folder / "pip.log").stat().st_mtime_ns == installed


def test_system_packages_that_cannot_be_installed_are_named(checkout, tmp_path):
    folder, environment, _ = checkout
    for program in "bash", "cat", "cksum", "dirname", "env", "grep", "rm", "tail", "tee":
        (tmp_path / program).symlink_to(shutil.which(program))
    environment.script("pytest", 'echo pytest "$@"')
    done = subprocess.run(
        ["./run", "test", "-k", "two words"],
        cwd=folder,
        env={**environment.variables, "PATH": str(tmp_path), "PIP_NO_DEPS": "1"},
        capture_output=True,
        text=True,
    )
    assert re.search("apt-get install chromium .*redis-server npm", done.stderr), done.stderr
    assert done.stdout == "pytest -k two words\n"
