import itertools
import os
import sys
from contextlib import ExitStack
from functools import cached_property

import boto3
import pytest
from botocore.config import Config
from relay import Relay
from serving import Faults, Process, Server, clean_environment
from uploadable import photo

from bench.serve.peers import accepts, free_port
from bmmv_server.store import open_store

_BUCKETS = (f"bucket-{number}" for number in itertools.count())

_SECRET = "test-secret"


class S3:
    """An S3 server behind a relay."""

    def __init__(self, port):
        self.port = port
        self.relay = Relay(port)
        endpoint = f"http://127.0.0.1:{self.relay.port}"
        # With a key given, a client looks nowhere else. Were it to, it would still stay here.
        self.variables = {
            "AWS_ACCESS_KEY_ID": "test",
            "AWS_SECRET_ACCESS_KEY": _SECRET,
            "AWS_REGION": "us-east-1",
            "AWS_ENDPOINT_URL": endpoint,
            "AWS_METADATA_ENDPOINT": endpoint,
        }

    @cached_property
    def owner(self):
        return boto3.client(
            "s3",
            "us-east-1",
            endpoint_url=f"http://127.0.0.1:{self.port}",
            aws_access_key_id="test",
            aws_secret_access_key=_SECRET,
            config=Config(proxies={}, retries={"max_attempts": 10}),
        )

    def new_store(self):
        bucket = next(_BUCKETS)
        self.owner.create_bucket(Bucket=bucket)
        return f"s3://{bucket}/some/prefix"


@pytest.fixture(scope="session")
def s3(tmp_path_factory):
    """moto's, or the MinIO program that TEST_MINIO names."""
    port, folder = free_port(), tmp_path_factory.mktemp("s3")
    command = [sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", port]
    environment = clean_environment(
        AWS_ACCESS_KEY_ID="test", AWS_SECRET_ACCESS_KEY=_SECRET, AWS_EC2_METADATA_DISABLED="true"
    )
    if minio := os.environ.get("TEST_MINIO"):
        command = [minio, "server", "--address", f"127.0.0.1:{port}", folder / "data"]
        environment |= {"MINIO_ROOT_USER": "test", "MINIO_ROOT_PASSWORD": _SECRET}
        environment |= {"MINIO_BROWSER": "off", "MINIO_UPDATE": "off", "HOME": str(folder)}
    with Process(command, folder / "log", environment) as process:
        process.wait_for(lambda: accepts(port))
        service = S3(port)
        yield service
        service.relay.close()


@pytest.fixture
def s3_here(s3, monkeypatch):
    """S3 for a client in the tests' own process."""
    for name in os.environ.keys() - clean_environment().keys():
        monkeypatch.delenv(name)
    for name, value in s3.variables.items():
        monkeypatch.setenv(name, value)
    return s3


@pytest.fixture(params=["folder", "s3"])
def store(request, tmp_path):
    on_s3 = request.param == "s3"
    location = request.getfixturevalue("s3_here").new_store() if on_s3 else str(tmp_path / "store")
    opened = open_store(location)
    opened.prepare()
    return opened


@pytest.fixture(scope="session")
def folder_server(tmp_path_factory):
    """With the default settings. Its `faults` do nothing until they are asked to."""
    folder = tmp_path_factory.mktemp("server")
    faults = Faults(folder)
    with Server(folder / "log", store=folder / "store", **faults.variables) as server:
        server.faults, server.folder = faults, folder / "store"
        yield server


@pytest.fixture(scope="session")
def source_server(tmp_path_factory):
    """In front of the folder `source`, which starts empty."""
    folder, source = tmp_path_factory.mktemp("server"), tmp_path_factory.mktemp("source")
    with Server(
        folder / "log", "--source", source, store=folder / "store", source_seconds=1
    ) as server:
        server.source = source
        yield server


@pytest.fixture(scope="session")
def s3_server(s3, tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    faults = Faults(folder)
    variables = {"TMPDIR": folder, **s3.variables, **faults.variables}
    with Server(folder / "log", store=s3.new_store(), **variables) as server:
        server.faults = faults
        yield server


@pytest.fixture(scope="session", params=["folder_server", "s3_server"])
def server(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="session")
def cat(server):
    """The address of a photo, and its stored bytes."""
    address = server.add(photo())
    return address, server.http.get(f"{address}.bmmv").content


@pytest.fixture
def faults(tmp_path):
    return Faults(tmp_path)


@pytest.fixture
def start(tmp_path):
    """Starts servers, by default on one new folder."""
    logs = (tmp_path / f"server-{number}.log" for number in itertools.count())
    with ExitStack() as stack:

        def start_server(*flags, **settings):
            settings = {"store": tmp_path / "store", "TMPDIR": tmp_path, **settings}
            return stack.enter_context(Server(next(logs), *flags, **settings))

        yield start_server
