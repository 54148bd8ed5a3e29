"""Schemathesis against the API's own description."""

import subprocess
import sys
from pathlib import Path

from serving import clean_environment
from uploadable import noise

# A schema cannot say which strings are sizes or which bytes are images, so a request that follows
# it may still be refused. Every other check runs.
CONFIGURATION = """
[checks]
positive_data_acceptance.enabled = false

[[operations]]
exclude-method = "DELETE"
parameters = {{ id = "{image_id}" }}
"""


def test_every_answer_follows_the_description(start, tmp_path):
    server = start()
    image_id = server.upload(noise(80, 60, 4)).json()["id"]
    (tmp_path / "schemathesis.toml").write_text(CONFIGURATION.format(image_id=image_id))
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{server.url}/openapi.json"]
    options = [
        "--url",
        server.url,
        "--seed",
        "1",
        "--max-examples",
        "12",
        "--phases",
        "examples,fuzzing",
    ]
    result = subprocess.run(
        [*command, *options], cwd=tmp_path, env=clean_environment(), capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout + result.stderr
    assert server.metric("bmmv_requests_total", route="preview", status="200") > 0
    assert "Traceback" not in server.log
