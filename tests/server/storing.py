"""Filling a store without a server."""

from bmmv import ENCODER_VERSION
from bmmv_server.jobs.encode import Encoder
from bmmv_server.settings import Settings
from bmmv_server.store.records import Upload, new_stamp, sha256


class SameProcess:
    def run(self, function, *arguments):
        return function(*arguments)


def new_upload(content, path, stamp=None):
    path.write_bytes(content)
    fields = {"name": "", "width": 32, "height": 24, "options": {}, "encoder": ENCODER_VERSION}
    digest = sha256(content)
    return Upload(
        id=digest[:32], stamp=stamp or new_stamp(), bytes=len(content), sha256=digest, **fields
    )


def encoder_of(store):
    return Encoder(store, SameProcess(), Settings.model_construct())
