import pytest
from serving import run_bmmv
from storing import encoder_of, new_upload
from uploadable import noise

import bmmv
from bmmv_server.jobs.verify import Verifier
from bmmv_server.store import layout, open_store


def add(store, tmp_path):
    path = tmp_path / "upload"
    upload = store.accept(new_upload(noise(), path), path).upload
    encoder_of(store).run(upload.ref)
    return upload.ref


def findings(store, mend=True):
    return [
        found
        for _, all_found in Verifier(store, encoder_of(store), mend).check()
        for found in all_found
    ]


@pytest.mark.parametrize("key_of", [layout.file, layout.result, layout.newest])
def test_what_was_made_from_the_original_is_rebuilt(store, tmp_path, key_of):
    ref = add(store, tmp_path)
    data = store.blobs.read(layout.file(ref))
    harms = [store.blobs.delete, lambda key: store.blobs.write(key, b"rot")]
    for harm in harms[: 1 if key_of is layout.newest else 2]:
        harm(key_of(ref))
        assert [finding.mended for finding in findings(store, mend=False)] == [False]
        assert [finding.mended for finding in findings(store)] == [True]
        assert findings(store) == []
        assert store.read_file(ref, store.get(ref.id).result) == data


def test_other_bytes_never_go_behind_an_old_id(store, tmp_path, monkeypatch):
    ref = add(store, tmp_path)
    store.blobs.write(layout.file(ref), b"rot")
    encode = bmmv.encoder.encode_pixels
    monkeypatch.setattr(
        bmmv.encoder, "encode_pixels", lambda pixels, *rest, **more: encode(~pixels, *rest)
    )
    [finding] = findings(store)
    assert "other bytes" in finding.fault
    assert not finding.mended
    assert store.blobs.read(layout.file(ref)) == b"rot"


def test_what_cannot_be_rebuilt_is_reported_and_left_alone(tmp_path):
    store = open_store(str(tmp_path))
    rotten, unrecorded, unreadable = (add(store, tmp_path) for _ in range(3))
    store.blobs.write(layout.original(rotten), b"rot")
    store.blobs.delete(layout.file(rotten))
    store.blobs.delete(layout.upload(unrecorded.id))
    store.blobs.write(layout.upload(unreadable.id), b"{")
    before = list(store.blobs.keys("images"))
    found = findings(store)
    assert not any(finding.mended for finding in found)
    for words in ("original is damaged", "file is missing", "record is lost", "record is damaged"):
        assert any(words in finding.fault for finding in found)
    assert list(store.blobs.keys("images")) == before


def test_the_command_says_what_it_did_in_its_output_and_status(tmp_path):
    store = open_store(str(tmp_path / "store"))
    store.prepare()
    ref, _ = add(store, tmp_path), add(store, tmp_path)
    store.blobs.delete(layout.file(ref))
    looked = run_bmmv("verify", "--dry-run", store=tmp_path / "store")
    assert (looked.returncode, ref.id in looked.stdout) == (1, True)
    mended = run_bmmv("verify", tmp_path / "store")
    assert mended.returncode == 0
    assert "checked: 2, rebuilt: 1, still damaged: 0" in mended.stdout
    assert "not a bmmv store" in run_bmmv("verify", "--store", tmp_path).stderr
