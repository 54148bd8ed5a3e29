"""An id names its encoder, and gets the bytes of that one whichever release does the work."""

import pytest
from storing import encoder_of, new_upload
from test_server_verify import findings
from uploadable import noise

import bmmv
from bmmv.encoder import encode_pixels
from bmmv_server.jobs.encode import encode_memory
from bmmv_server.store import layout, open_store


@pytest.fixture
def store(tmp_path):
    return open_store(str(tmp_path))


@pytest.fixture
def accept(store, tmp_path, monkeypatch):
    """The encoders are made to differ on every picture."""
    monkeypatch.setattr(
        "bmmv.encoder.encode_pixels",
        lambda pixels, options, *_, encoder, **__: encode_pixels(pixels * 0 + encoder, options),
    )

    def accept(**fields):
        upload = new_upload(noise(), tmp_path / "upload").model_copy(update=fields)
        return store.accept(upload, tmp_path / "upload").upload

    return accept


@pytest.mark.parametrize("encoder", range(1, bmmv.ENCODER_VERSION + 1))
def test_a_job_and_a_rebuild_use_the_encoder_of_the_upload(store, accept, encoder):
    ref = accept(encoder=encoder, options={"lossless": True}).ref
    encoder_of(store).run(ref)
    data = store.blobs.read(layout.file(ref))
    assert (bmmv.decode(data) == encoder).all()
    store.blobs.write(layout.file(ref), b"rot")
    assert [finding.mended for finding in findings(store)] == [True]
    assert store.blobs.read(layout.file(ref)) == data


def test_an_upload_for_a_newer_encoder_waits_untouched(store, accept, caplog):
    upload = accept(encoder=bmmv.ENCODER_VERSION + 1, options={"of_a_later_release": 1})
    assert encode_memory(upload) > 0
    before, encoder = list(store.blobs.keys("images")), encoder_of(store)
    assert [encoder.run(upload.ref) for _ in range(3)] == [None] * 3
    assert (store.get(upload.id).status, store.pending()) == ("queued", [upload.ref])
    assert (store.starts(upload.ref), list(store.blobs.keys("images"))) == (0, before)
    assert caplog.text.count("stay queued for a newer release") == 1


def test_a_file_of_a_newer_encoder_is_not_rebuilt(store, accept):
    upload = accept(encoder=1)
    encoder_of(store).run(upload.ref)
    newer = upload.model_copy(update={"encoder": bmmv.ENCODER_VERSION + 1})
    store.blobs.write(layout.upload(upload.id), newer.model_dump_json().encode())
    store.blobs.write(layout.file(upload.ref), b"rot")
    [finding] = findings(store)
    assert (finding.mended, "upgrade bmmv" in finding.fault) == (False, True)
