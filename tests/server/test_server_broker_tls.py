"""A broker's password goes only to a server whose certificate is trusted and names it."""

import socket
import ssl
import subprocess
import threading
from contextlib import suppress

import pytest

from bench.serve.peers import program
from bmmv_server.errors import UnavailableError
from bmmv_server.jobs.broker import Broker
from bmmv_server.settings import Settings
from bmmv_server.store.records import Ref

REF = Ref("0" * 32, "0" * 16)


def certificate(folder, name):
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"]
    files = ["-keyout", folder / "key.pem", "-out", folder / "certificate.pem"]
    names = ["-subj", "/CN=broker", "-addext", f"subjectAltName={name}"]
    command = [program("openssl"), "req", "-x509", *key, *files, *names]
    subprocess.run(command, check=True, capture_output=True)
    return folder / "certificate.pem", folder / "key.pem"


@pytest.mark.parametrize("call", ["send", "is_leased"])
@pytest.mark.parametrize(
    ("name", "trusted", "told"),
    [("IP:127.0.0.1", False, False), ("DNS:other.test", True, False), ("IP:127.0.0.1", True, True)],
)
def test_the_password(tmp_path, call, name, trusted, told):
    context, heard = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), bytearray()
    context.load_cert_chain(*certificate(tmp_path, name))

    def listen():
        with suppress(OSError):
            while connection := listener.accept()[0]:
                with suppress(OSError), context.wrap_socket(connection, server_side=True) as secure:
                    heard.extend(secure.recv(4096))

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=listen, daemon=True).start()
        query = f"?ssl_ca_certs={tmp_path}/certificate.pem" if trusted else ""
        address = f"rediss://:sesame@127.0.0.1:{listener.getsockname()[1]}/0{query}"
        with pytest.raises(UnavailableError):
            getattr(Broker(Settings(broker=address)), call)(REF)
        listener.shutdown(socket.SHUT_RDWR)
    assert (b"sesame" in heard) == told
