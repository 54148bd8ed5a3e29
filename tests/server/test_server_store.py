"""The store by itself, on a folder and on S3."""

import fcntl
import itertools
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from storing import SameProcess, encoder_of, new_upload
from uploadable import noise

import bmmv
from bmmv_server.errors import StoreDownError, StoreFullError
from bmmv_server.jobs import encode
from bmmv_server.jobs.encode import Encoder
from bmmv_server.settings import Settings
from bmmv_server.store import images, layout, open_store, rebuild
from bmmv_server.store.blobs import MissingError
from bmmv_server.store.index import Index
from bmmv_server.store.records import Ref, new_stamp


class Killed(BaseException):
    pass


def all_keys(store):
    return [*store.blobs.keys("images"), *store.blobs.keys("index")]


def test_blobs_are_read_in_ranges_created_once_and_listed_in_order(store):
    blobs = store.blobs
    assert blobs.create("a/b/one", b"0123456789")
    assert not blobs.create("a/b/one", b"other")
    assert blobs.read("a/b/one", 2, 5) == b"".join(blobs.pieces("a/b/one", 2, 5)) == b"234"
    for key in ("a/c/d/two", "a/b.x", "ab/other"):
        blobs.write(key, b"")
    assert list(blobs.keys("a")) == ["a/b.x", "a/b/one", "a/c/d/two"]
    assert list(blobs.keys("a", after="a/b/one")) == ["a/c/d/two"]
    blobs.delete("a/b/one")
    blobs.delete("a/b/one")
    with pytest.raises(MissingError):
        blobs.read("a/b/one")


def test_a_newer_store_is_refused(store):
    store.blobs.write(layout.VERSION_KEY, b'{"version": 2}')
    with pytest.raises(bmmv.UnsupportedError, match="version 2"):
        store.prepare()


def test_a_folder_that_has_gone_is_down_and_not_empty(tmp_path):
    store = open_store(str(tmp_path / "unmounted"))
    for ask in (lambda: store.get("0" * 32), store.pending, lambda: store.blobs.write("a", b"")):
        with pytest.raises(StoreDownError):
            ask()


def test_of_twins_one_is_kept_and_the_other_leaves_nothing(store, tmp_path):
    content, path = noise(), tmp_path / "upload"
    first, second = new_upload(content, path), new_upload(content, path)
    assert store.accept(first, path).upload == store.accept(second, path).upload == first
    assert {layout.ref_of(key) for key in all_keys(store)} == {first.ref, None}


def test_a_late_job_cannot_touch_the_next_life_of_its_id(store, tmp_path):
    content, path = noise(), tmp_path / "upload"
    first = store.accept(new_upload(content, path), path).upload
    second = new_upload(content, path)

    class Overtaken(SameProcess):
        def run(self, *call):
            product = super().run(*call)
            store.delete(first.ref)
            store.accept(second, path)
            encoder_of(store).run(second.ref)
            return product

    assert Encoder(store, Overtaken(), Settings.model_construct()).run(first.ref) is None
    assert store.read_file(second.ref, store.get(first.id).result) == bmmv.encode(content)
    assert {layout.ref_of(key) for key in all_keys(store)} == {second.ref, None}


@pytest.mark.parametrize("fault", [Killed, StoreFullError])
def test_a_stop_at_any_write_loses_nothing_and_leaves_nothing(tmp_path, monkeypatch, fault):
    content, path = noise(), tmp_path / "upload"
    monkeypatch.setattr(os, "fsync", lambda _: None)
    for stop in itertools.count():
        store = open_store(str(tmp_path / str(stop)))
        store.prepare()
        upload, steps, reached = new_upload(content, path), itertools.count(), []

        def stopping(change, steps=steps, stop=stop):
            def changed(*arguments):
                if next(steps) == stop:
                    raise fault
                return change(*arguments)

            return changed

        with monkeypatch.context() as patch, suppress(fault):
            for name in ("write", "create", "delete"):
                patch.setattr(store.blobs, name, stopping(getattr(store.blobs, name)))
            store.accept(upload, path)
            reached.append("accepted")
            encoder_of(store).run(upload.ref)
            reached.append("deleting")
            store.delete(upload.ref)

        with monkeypatch.context() as patch:
            patch.setattr(images, "ABANDONED_SECONDS", -1)
            for ref in store.pending():
                encoder_of(store).run(ref)
        if image := store.get(upload.id):
            assert store.read_file(upload.ref, image.result) == bmmv.encode(content)
            assert Index(store).page(5)[0] == [image]
            assert not store.pending()
        else:
            assert reached != ["accepted"]
            assert not all_keys(store)
        if next(steps) <= stop:
            break
    assert stop > 10


def test_a_file_that_keeps_stopping_the_whole_server_is_given_up(tmp_path):
    class Fatal:
        def run(self, *_):
            raise Killed

    store, path = open_store(str(tmp_path)), tmp_path / "upload"
    ref = store.accept(new_upload(noise(), path), path).upload.ref
    for _ in range(encode.MAX_STARTS):
        with pytest.raises(Killed):
            Encoder(store, Fatal(), Settings.model_construct()).run(ref)
    assert "stopped 20 times" in encoder_of(store).run(ref).detail
    assert not store.pending()


def test_a_lost_index_is_made_again(store, tmp_path):
    uploads = [new_upload(noise(), tmp_path / str(n), f"{n:016x}") for n in range(3)]
    for upload in uploads:
        store.blobs.write(layout.upload(upload.id), upload.model_dump_json().encode())
    first, after = Index(store).page(2)
    second, end = Index(store).page(2, after)
    assert ([image.upload for image in first + second], end) == (uploads, None)
    assert len(store.pending()) == 3


def test_a_rebuild_reads_no_records_runs_in_one_process_and_resumes(store, tmp_path, monkeypatch):
    refs = [Ref(f"{n:02x}" * 16, f"{n:016x}") for n in range(5)]
    for ref in refs:
        for key in (layout.upload(ref.id), layout.result(ref), layout.file(ref)):
            store.blobs.write(key, b"not to be read")
    written, write = [], store.blobs.write
    monkeypatch.setattr(store.blobs, "write", lambda *both: written.append(both[0]) or write(*both))
    monkeypatch.setattr(rebuild, "STEP_IMAGES", 2)
    stopped, successor = Index(store).rebuild, Index(store).rebuild
    assert (stopped.step(), successor.step()) == (False, None)
    monkeypatch.setattr(rebuild, "ABANDONED_SECONDS", 0)
    assert (successor.step(), successor.step(), stopped.step()) == (False, True, True)
    assert sorted(key for key in written if layout.NEWEST in key) == list(map(layout.newest, refs))
    assert not store.holds(layout.INDEX_PROGRESS)


def test_a_write_is_flushed_to_the_drive_on_macos(tmp_path, monkeypatch):
    flushes = []
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", lambda _, command: flushes.append(command))
    open_store(str(tmp_path)).blobs.write("a", b"")
    assert flushes == [51, 51]  # The file, and its folder.


def test_the_work_for_a_page_does_not_grow_with_the_store(tmp_path, monkeypatch):
    def names_read_for_a_page(count):
        store = open_store(str(tmp_path / str(count)))
        start = int(new_stamp()[:12], 16)
        refs = [Ref(f"{n:032x}", f"{start + n * 200:012x}0000") for n in range(count)]
        for key in (*map(layout.newest, refs), layout.INDEX_COMPLETE):
            (file := tmp_path / str(count) / key).parent.mkdir(parents=True, exist_ok=True)
            file.touch()
        names, scandir = [], os.scandir
        with monkeypatch.context() as patch:
            patch.setattr(
                os, "scandir", lambda path: names.extend(os.listdir(path)) or scandir(path)
            )
            keys = store.blobs.keys(layout.NEWEST, layout.newest(refs[count // 2]))
            page = list(map(layout.ref_of, itertools.islice(keys, 50)))
        assert page == refs[count // 2 + 1 :][:50]
        shutil.rmtree(tmp_path / str(count))
        return len(names)

    # No folder above the leaves holds more than 256 names.
    assert names_read_for_a_page(5000) < names_read_for_a_page(200) + 2 * 256


def test_writes_outlive_the_pruning_of_their_folders(tmp_path, monkeypatch):
    def churn(number):
        for _ in range(100):
            blobs.write(f"a/b/c/d/{number}", b"x")
            assert blobs.read(f"a/b/c/d/{number}") == b"x"
            blobs.delete(f"a/b/c/d/{number}")

    monkeypatch.setattr(os, "fsync", lambda _: None)
    blobs = open_store(str(tmp_path)).blobs
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(churn, range(3)))
    assert not list(blobs.keys("a"))
