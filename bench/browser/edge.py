"""nginx with TLS, as a CDN: it has a folder's files, and caches a bmmv server's replies."""

import base64
import hashlib
import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from bench.serve.peers import free_port, program, running

_CONFIGURATION = """
daemon off; worker_processes 1; pid {folder}/pid; {user}
events {{}}
http {{
    access_log off; gzip on;
    types {{ text/html html; image/avif avif; image/jpeg jpg; image/x-bmmv bmmv; }}
    client_body_temp_path {folder}; proxy_temp_path {folder}; fastcgi_temp_path {folder};
    uwsgi_temp_path {folder}; scgi_temp_path {folder};
    proxy_cache_path {folder}/cache keys_zone=edge:1m;
    server {{
        listen 127.0.0.1:{http_1} ssl;
        listen 127.0.0.1:{http_2} ssl http2;
        ssl_protocols TLSv1.3; ssl_certificate {folder}/cert; ssl_certificate_key {folder}/key;
        root {root};
        expires 1h;
        location ~ ^/(i|static)/ {{
            expires off;
            proxy_cache edge; proxy_ignore_headers Cache-Control; proxy_cache_valid 1h;
            proxy_pass http://127.0.0.1:{server};
        }}
    }}
}}
"""


class Edge(NamedTuple):
    ports: dict[str, int]
    """By protocol."""
    trust: str
    """The flag with which Chromium takes the certificate as valid, and so uses its cache."""


@contextmanager
def edge(root: Path, server_port: int) -> Iterator[Edge]:
    with tempfile.TemporaryDirectory() as name:
        folder, http_1, http_2 = Path(name), free_port(), free_port()
        key_hash = _certify(folder)
        user = "user root;" if os.geteuid() == 0 else ""
        ports = {"http_1": http_1, "http_2": http_2, "server": server_port}
        configuration = folder / "nginx.conf"
        configuration.write_text(
            _CONFIGURATION.format(folder=folder, root=root.resolve(), user=user, **ports)
        )
        command = [program("nginx"), "-e", "stderr", "-c", str(configuration)]
        with running(command, http_2, folder / "nginx.log"):
            trust = f"--ignore-certificate-errors-spki-list={key_hash}"
            yield Edge({"HTTP/2": http_2, "HTTP/1.1": http_1}, trust)


def _certify(folder: Path) -> str:
    """Writes a key and a certificate, and gives the hash of the public key."""

    def openssl(arguments: str) -> bytes:
        command = [program("openssl"), *arguments.split()]
        return subprocess.run(command, cwd=folder, check=True, capture_output=True).stdout

    openssl("req -x509 -newkey rsa:2048 -nodes -subj /CN=127.0.0.1 -keyout key -out cert")
    public_key = openssl("pkey -in key -pubout -outform der")
    return base64.b64encode(hashlib.sha256(public_key).digest()).decode()
