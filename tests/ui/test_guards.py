import base64
import os
from types import SimpleNamespace

import pytest

from alignviz import InputError
from alignviz.ui.access import Access, names_loopback
from alignviz.ui.folder import DataFolder
from alignviz.ui.uploads import Receiver
from alignviz.ui.visitors import permissions_for


@pytest.fixture
def folder(tmp_path):
    for name in ("data/inner/a.txt", "data/.ssh/key", "data-private/b.txt"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("x y\n")
    links = {
        "file-out": "../data-private/b.txt", "folder-out": "../data-private",
        "to-hidden": ".ssh/key", "loop": "loop", "alias": "inner/a.txt",
    }  # fmt: skip
    for name, target in links.items():
        (tmp_path / "data" / name).symlink_to(target)
    os.mkfifo(tmp_path / "data" / "pipe")
    return DataFolder(tmp_path / "data")


def test_the_folder_gives_what_is_inside_it(folder):
    assert [entry.name for entry in folder.entries()] == ["inner", "alias"]
    assert [entry.path for entry in folder.entries("inner")] == ["inner/a.txt"]
    assert folder.file("alias").read_text() == "x y\n"


@pytest.mark.parametrize(
    "path",
    [
        "..", "../data-private/b.txt", "inner/../../data-private/b.txt", "{outside}/b.txt",
        "file-out", "folder-out", "folder-out/b.txt", ".ssh/key", "to-hidden", "loop", "pipe",
        "missing", "nul\0",
    ],
)  # fmt: skip
def test_the_folder_gives_nothing_else(folder, path):
    for ask in (folder.file, folder.entries):
        with pytest.raises(InputError, match="not in the data folder"):
            ask(path.format(outside=folder.root.parent / "data-private"))


def encoded(data):
    return base64.b64encode(data).decode()


def test_an_upload_is_put_together_from_its_chunks():
    receiver = Receiver(1)
    assert receiver.take("C:\\home\\a.txt", 6, 0, encoded(b"abc")) is None
    upload = receiver.take("C:\\home\\a.txt", 6, 3, encoded(b"def"))
    assert (upload.name, upload.data) == ("a.txt", b"abcdef")
    with pytest.raises(InputError, match="did not arrive"):
        receiver.take("a.txt", 6, 3, encoded(b"def"))


def test_the_upload_limit_counts_what_arrives_and_not_what_is_stated():
    receiver, chunk = Receiver(1), encoded(bytes(700_000))
    receiver.take("a.txt", 800_000, 0, chunk)
    with pytest.raises(InputError, match="larger than the 1 MB"):
        receiver.take("a.txt", 800_000, 700_000, chunk)
    assert receiver.name is None


def test_only_loopback_goes_without_a_token():
    for address in ("127.0.0.1", "::1", "localhost"):
        assert Access.for_address(address, None).token is None
    tokens = {Access.for_address(each, None).token for each in ("0.0.0.0", "::", "lab.test")}
    assert len(tokens) == 3 and min(map(len, tokens)) >= 32
    with pytest.raises(InputError, match="empty"):
        Access.for_address("0.0.0.0", " ")


def test_a_public_address_brings_a_token_and_must_be_a_web_address():
    access = Access.for_address("127.0.0.1", None, "HTTP://Lab.test:80/my app")
    assert access.token and access.public_url == "http://lab.test/my%20app/"
    for url in ("", "lab.test/x", "ftp://lab.test", "http://lab.test:x", "http://lab.test/?a=1"):
        with pytest.raises(InputError, match="--public-url cannot be"):
            Access.for_address("127.0.0.1", None, url)


def test_which_hosts_are_loopback():
    assert all(map(names_loopback, ["localhost", "LOCALHOST:80", "127.0.0.1:5006", "[::1]:5006"]))
    others = ["", "localhost.test", "127.0.0.1.test", "x.test@localhost", "[", "0.0.0.0"]
    assert not any(map(names_loopback, others))


def test_what_a_visitor_to_panel_serve_may_do(monkeypatch, tmp_path):
    def visit(address="127.0.0.1", host="localhost:5006", headers=(), origins=(), **arguments):
        request = {"remote_ip": address, "host": host, "headers": dict(headers)}
        return permissions_for(SimpleNamespace(**request, arguments=arguments), origins)

    assert visit().folder is None
    assert visit(address="192.0.2.1") is None
    assert visit(host="rebound.test") is None
    local = ["localhost:5006", "127.0.0.1:8000", "0.0.0.0:5006"]
    assert visit(headers={"Origin": "http://localhost:8000", "Accept": "*/*"}, origins=local)
    for name in ("Forwarded", "X-Forwarded-For", "X-Forwarded-Proto", "X-Real-Ip", "Via"):
        assert visit(headers={name: "x"}) is None
    for origin in ("https://lab.test", "null"):
        assert visit(headers={"Origin": origin}) is None
    for origin in ("lab.test:443", "*"):
        assert visit(origins=[*local, origin]) is None
    monkeypatch.setenv("ALIGNVIZ_TOKEN", "secret")
    monkeypatch.setenv("ALIGNVIZ_DATA_FOLDER", str(tmp_path))
    assert visit() is None
    assert visit(token=[b"wrong"]) is None
    assert visit("192.0.2.1", "lab.test", token=[b"secret"]).folder.root == tmp_path.resolve()
