"""What can be checked of docker/ without a container engine."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from serving import clean_environment

from bench.serve.peers import free_port
from bmmv_server.settings import Settings, variable

ROOT = Path(__file__).parents[2]
COMPOSE_FILES = [ROOT / "docker" / name for name in ("compose.yaml", "compose.cluster.yaml")]
DOCKERFILE = (ROOT / "docker" / "Dockerfile").read_text().replace("\\\n", "")


def test_the_compose_files_follow_the_compose_specification():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    result = subprocess.run([*check, *COMPOSE_FILES], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("path", COMPOSE_FILES, ids=lambda path: path.name)
def test_a_compose_file_names_only_what_exists(path):
    named = set(re.findall(r"BMMV_[A-Z_]+", path.read_text() + DOCKERFILE))
    assert named <= set(map(variable, Settings.model_fields))
    services = yaml.safe_load(path.read_text())["services"]
    build = services["server"]["build"]
    assert (path.parent / build["context"] / build["dockerfile"]).is_file()
    assert (path.parent / services["nginx"]["volumes"][0].partition(":")[0]).is_file()


def test_the_dockerfile_copies_what_exists_and_is_not_ignored():
    ignore = (ROOT / "docker" / "Dockerfile.dockerignore").read_text().split()
    sources = " ".join(re.findall(r"^COPY (?!--)(.*) \S+$", DOCKERFILE, re.M)).split()
    assert "codec" in sources
    for source in sources:
        assert (ROOT / source).exists()
        assert f"!{source}" in ignore


def test_the_health_check_tells_a_server_from_none(folder_server):
    _, *arguments = json.loads(re.search(r"^HEALTHCHECK .* CMD (\[.*)", DOCKERFILE, re.M)[1])
    for port, status in ((folder_server.port, 0), (free_port(), 1)):
        environment = clean_environment(BMMV_PORT=port)
        check = subprocess.run([sys.executable, *arguments], env=environment, capture_output=True)
        assert check.returncode == status
