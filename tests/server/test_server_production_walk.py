"""docs/production.md, step by step. Only its paths and ports are changed."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

from PIL import Image
from serving import Process, settings_environment
from uploadable import photo_pixels, saved

from bench.serve.peers import accepts, free_port, program

PAGE = Path(__file__).parents[2] / "docs" / "production.md"
CERTIFICATE = (
    "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes "
    "-subj /CN=img.example.org -keyout img.example.org.key -out img.example.org.pem"
)


def test_the_walk_ends_in_a_site(tmp_path):
    inner, outer, commands = free_port(), free_port(), Path(sys.executable).parent
    text = PAGE.read_text()
    for old, new in {
        "/srv/bmmv": tmp_path,
        "/etc/ssl": tmp_path,
        "/usr/local/bin": commands,
        ":8000": f":{inner}",
        "listen 443": f"listen 127.0.0.1:{outer}",
    }.items():
        text = text.replace(old, str(new))
    blocks = re.findall(r"^```\w+\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    settings, make_key, warm, service, site, fetch, purge = blocks
    environment = settings_environment(port=inner, url=f"127.0.0.1:{inner}", CURL_HOME=tmp_path)
    environment["PATH"] = f"{commands}:{os.environ['PATH']}"

    def run(script):
        done = subprocess.run(
            ["bash", "-ec", script], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def fetched_sizes():
        run(fetch)
        return [Image.open(tmp_path / name).size for name in ("wide.jpg", "thumb.jpg")]

    (tmp_path / "photos").mkdir()
    (photo := tmp_path / "photos/photo.jpg").write_bytes(saved(photo_pixels()[:40, :400], "jpeg"))
    (tmp_path / "bmmv.toml").write_text(settings)
    (tmp_path / ".curlrc").write_text(
        f'connect-to = "::127.0.0.1:{outer}"\ncacert = img.example.org.pem'
    )
    run(f"{CERTIFICATE}\n{make_key}")
    assert "failed: 0" in run(warm)

    kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
    folders = "".join(f"{kind}_temp_path {tmp_path};" for kind in kinds)
    (tmp_path / "nginx.conf").write_text(
        f"daemon off; pid {tmp_path}/pid; master_process off; events {{}}"
        f"http {{ access_log off; {folders} {site} }}"
    )
    unit = dict(re.findall(r"^(\w+)=(.*)", service, re.MULTILINE))
    secrets = dict([Path(unit["EnvironmentFile"]).read_text().strip().split("=")])
    proxy = [program("nginx"), "-e", "stderr", "-c", tmp_path / "nginx.conf"]
    with (
        Process(shlex.split(unit["ExecStart"]), tmp_path / "log", environment | secrets) as server,
        Process(proxy, tmp_path / "nginx.log") as nginx,
    ):
        server.wait_for(lambda: accepts(inner))
        nginx.wait_for(lambda: accepts(outer))
        assert fetched_sizes() == [(640, 64), (100, 100)]
        photo.write_bytes(saved(photo_pixels()[:80, :400], "jpeg"))
        assert run(purge) == "files purged: 1\n"
        assert fetched_sizes() == [(640, 128), (100, 100)]
