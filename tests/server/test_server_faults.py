"""Nothing that was accepted is lost, and nothing half made is seen."""

import os
import resource
import shutil
import signal
import socket
from concurrent.futures import ThreadPoolExecutor

from serving import assert_problem, eventually, read_until_closed
from uploadable import files_of, noise

import bmmv
from bench.serve.peers import accepts


def test_accepted_uploads_survive_a_kill_and_the_loss_of_the_index(start, faults):
    contents = [noise() for _ in range(4)]
    # A sweep this rare shows that it is the start that resumes the encodes.
    settings = {"jobs": 1, "sweep_seconds": 3600, **faults.variables}
    server = start(**settings)
    addresses = [server.add(contents[0])]
    with faults.holding() as begun:
        addresses += [server.add(content, wait=False) for content in contents[1:3]]
        begun()
        server.kill()
        server = start(**settings)
        begun(2)
        addresses.append(server.add(contents[3], wait=False))
        server.kill()
    shutil.rmtree(server.settings["store"] / "index")
    server = start(**settings)
    for address, content in zip(addresses, contents, strict=True):
        assert server.finished(address)["status"] == "ready"
        assert server.http.get(f"{address}.bmmv").content == bmmv.encode(content)
    listed = server.http.get("/images").json()["images"]
    assert [image["links"]["self"] for image in listed] == addresses[::-1]


def test_a_killed_encode_process_is_replaced(server):
    content = noise()
    with ThreadPoolExecutor() as pool:
        with server.faults.holding() as begun:
            upload = pool.submit(server.upload, content)
            os.kill(begun(), signal.SIGKILL)
            begun(2)
        assert upload.result().status_code == 201
    assert server.http.get(upload.result().json()["links"]["file"]).content == bmmv.encode(content)


def test_a_file_that_crashes_a_library_fails_alone_and_for_good(folder_server):
    server, before = folder_server, len(folder_server.faults.encodes)
    with server.faults.holding() as begun:
        crashing, sound = server.add(noise(13), wait=False), server.add(noise(), wait=False)
        begun()
    failed = server.finished(crashing)
    assert failed["status"] == "failed"
    assert "Segmentation fault" in failed["error"]
    assert_problem(server.http.get(f"{crashing}.jpg"), 422, "Segmentation fault")
    assert server.finished(sound)["status"] == "ready"
    assert eventually(lambda: server.metric("bmmv_queue_depth") == 0)
    assert len(server.faults.encodes) == before + 3 + 1


def test_a_delete_during_an_encode_holds(server):
    content = noise()
    address = server.add(content)
    server.http.delete(address)
    with ThreadPoolExecutor() as pool:
        with server.faults.holding() as begun:
            upload = pool.submit(server.upload, content)
            begun()
            assert server.http.delete(address).status_code == 204
        assert_problem(upload.result(), 409, "deleted")
    assert_problem(server.http.get(address), 404)
    assert_problem(server.http.get(f"{address}.bmmv"), 404)
    assert eventually(lambda: server.metric("bmmv_queue_depth") == 0)


def test_a_delete_during_a_read_lets_it_finish(folder_server):
    address = folder_server.add(noise(800, 700), lossless=True)
    data = folder_server.http.get(f"{address}.bmmv").content
    with socket.socket() as connection:
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 32_768)
        connection.connect(("127.0.0.1", folder_server.port))
        connection.sendall(f"GET {address}.bmmv HTTP/1.0\r\n\r\n".encode())
        first = connection.recv(1000)
        assert folder_server.http.delete(address).status_code == 204
        assert not files_of(folder_server.folder, address)
        assert (first + read_until_closed(connection)).endswith(data)


def test_a_damaged_file_is_not_served_as_if_it_were_whole(folder_server):
    address = folder_server.add(noise())
    [file] = [path for path in files_of(folder_server.folder, address) if path.suffix == ".bmmv"]
    whole = file.read_bytes()
    for place, endings in ((len(whole) - 1, [".bmmv", ".png"]), (200, [".bmmv?size=1/4"])):
        file.write_bytes(whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :])
        for ending in endings:
            assert_problem(folder_server.http.get(address + ending), 500, "bmmv verify")
    file.unlink()
    assert_problem(folder_server.http.get(f"{address}.bmmv"), 500, "bmmv verify")


def test_a_full_disk_refuses_new_uploads_and_loses_no_old_one(start, faults):
    def allow_files_of(length):
        resource.prlimit(server.popen.pid, resource.RLIMIT_FSIZE, (length, resource.RLIM_INFINITY))

    server = start(sweep_seconds=0.1, access_log=False, **faults.variables)
    kept, spare = server.add(noise()), server.add(noise())
    with faults.holding() as begun:
        accepted = server.add(noise(200, 200), wait=False)
        begun()
        allow_files_of(10_000)
    eventually(lambda: "disk is full" in server.log)
    assert server.http.get(accepted).json()["status"] == "queued"
    assert_problem(server.upload(noise(200, 200)), 507, "full")
    allow_files_of(0)
    assert_problem(server.upload(noise()), 507, "full")
    assert server.http.get(f"{kept}.jpg").status_code == 200
    assert server.http.delete(spare).status_code == 204

    allow_files_of(resource.RLIM_INFINITY)
    assert server.finished(accepted)["status"] == "ready"
    assert len(server.http.get("/images").json()["images"]) == 2
    assert eventually(lambda: not list((server.settings["store"] / "tmp").iterdir()))


def test_a_shutdown_finishes_what_it_accepted(start, faults):
    server = start(jobs=1, **faults.variables)
    with ThreadPoolExecutor() as pool:
        with faults.holding() as begun:
            waited_for = pool.submit(server.upload, noise())
            begun()
            server.add(noise(), wait=False)
            # To every process, as Ctrl-C and systemd do it.
            os.killpg(server.popen.pid, signal.SIGTERM)
            eventually(lambda: not accepts(server.port))
        assert waited_for.result().status_code == 201
    assert server.popen.wait(60) == 0
    assert len(list(server.settings["store"].rglob("*.result.json"))) == len(faults.encodes) == 2
    assert server.log.count("POST /images") == 2
