import hashlib
import re
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

from alignviz.cli import main
from alignviz.datasets import download
from alignviz.datasets.catalogue import DATASETS, Dataset, Original

ORIGINALS = {
    "cells": b"node_id,pair,hemisphere\nXL,X,L\nYL,Y,L\nXR,X,R\nYR,Y,R\n",
    "edges": b"XL,YL,3\nXR,YR,4\nXL,YR,1\n",
}


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture
def served(tmp_path, monkeypatch):
    """The folder behind a local server, which holds the originals of the data set `worm`."""
    folder = tmp_path / "served"
    folder.mkdir()
    originals = {}
    for name, content in ORIGINALS.items():
        (folder / name).write_bytes(content)
        originals[name] = Original(name, len(content), hashlib.sha256(content).hexdigest())
    worm = Dataset("known/worm", "A worm", "Its makers.", originals, "connectomes:hemispheres")
    monkeypatch.setitem(DATASETS, "worm", worm)
    monkeypatch.setattr(download._get.retry, "sleep", lambda seconds: None)
    monkeypatch.chdir(tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=folder)) as server:
        Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("ALIGNVIZ_MIRROR", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield folder
        server.shutdown()


def written(folder):
    return {path.name: path.read_text() for path in folder.rglob("*") if path.is_file()}


def test_a_download_is_converted_and_credited_and_can_be_repeated(served, tmp_path, capsys):
    assert main(["download", "worm"]) == main(["download", "worm"]) == 0
    assert "Credit: Its makers." in capsys.readouterr().out
    files = written(tmp_path / "data/known/worm")
    assert files["a.tsv"] == "source\ttarget\tweight\nXL\tYL\t3\n"
    assert files["cross.tsv"] == "source\ttarget\tweight\nXL\tYR\t1\n"
    assert sorted(files["truth.tsv"].splitlines()[1:]) == ["XL\tXR", "YL\tYR"]


@pytest.mark.parametrize("content", [b"XL,YL,3\n", ORIGINALS["edges"] + b"YL,XL,1\n", None])
def test_a_changed_or_missing_original_writes_nothing(served, tmp_path, capsys, content):
    (served / "edges").unlink()
    if content:
        (served / "edges").write_bytes(content)
    assert main(["download", "worm", "--to", "here"]) == 1
    message = capsys.readouterr().err
    assert "/edges" in message and ("SHA-256" if content else "not found") in message
    assert not written(tmp_path / "here")


@pytest.mark.parametrize(("faults", "status"), [(["busy", "hang up", "cut"], 0), (["busy"] * 4, 1)])
def test_a_download_is_tried_again(served, tmp_path, monkeypatch, faults, status):
    faults, answer = list(faults), Quiet.do_GET

    def unreliable(handler):
        fault = faults.pop() if faults else None
        if fault is None:
            answer(handler)
        elif fault == "busy":
            handler.send_error(503)
        elif fault == "cut":
            handler.wfile.write(b"HTTP/1.0 200 OK\r\nContent-Length: 50\r\n\r\nnode_id")

    monkeypatch.setattr(Quiet, "do_GET", unreliable)
    assert main(["download", "worm"]) == status
    assert not faults and bool(written(tmp_path / "data")) == (status == 0)


def test_a_file_that_the_user_changed_is_kept(served, tmp_path, capsys):
    folder = tmp_path / "data/known/worm"
    folder.mkdir(parents=True)
    (folder / "truth.tsv").write_text("mine")
    assert main(["download", "worm"]) == 2
    assert "truth.tsv exists and differs" in capsys.readouterr().err
    assert written(folder) == {"truth.tsv": "mine"}


def test_a_wrong_name_or_folder_is_refused_first(served, tmp_path, capsys):
    assert main(["download", "worm", "anatomie"]) == 2
    assert "Did you mean anatomy?" in capsys.readouterr().err
    assert not (tmp_path / "data").exists()
    assert main(["download", "worm", "--to", "served/cells"]) == 2
    assert "Give another --to" in capsys.readouterr().err


def test_every_data_set_is_listed_and_fixed_to_a_commit(capsys):
    assert main(["download"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == list(DATASETS)
    for dataset in DATASETS.values():
        for original in dataset.originals.values():
            assert re.fullmatch(r"[\w-]+/[\w.-]+/[0-9a-f]{40}/[\w./-]+", original.path)
