"""Files, archives, folders, standard input and URLs."""

import bz2
import gzip
import io
import lzma
import subprocess
import tarfile
import zipfile

import pytest

import crosswalk
from tests.support import COMMAND, write
from tests.support.forms import example, in_form
from tests.support.servers import http_server

ONE, TWO = in_form("ISO 2709", [example(1)]), in_form("PICA3", [example(2)])


def zipped(files):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as opened:
        for name, content in files.items():
            opened.writestr(name, content)
    return archive.getvalue()


def tarred(files):
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w") as opened:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            opened.addfile(entry, io.BytesIO(content))
    return archive.getvalue()


PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zip": lambda content: zipped({"a/records": content, "__MACOSX/._records": b"\0\5"}),
    "tar.gz": lambda content: gzip.compress(tarred({"./records": content})),
}


@pytest.mark.parametrize("packer", PACKERS)
def test_compression_is_told_from_the_content(cli, packer):
    assert cli("export", write("packed", PACKERS[packer](ONE))) == cli(
        "export", write("plain", ONE)
    )


@pytest.mark.parametrize("packer", ["gzip", "bzip2", "xz"])
def test_joined_streams_are_read_to_the_end(cli, packer):
    assert cli("export", write("packed", PACKERS[packer](ONE) * 3)).err.startswith("3 records")


@pytest.mark.slow
@pytest.mark.parametrize("packer", PACKERS)
def test_a_cut_off_archive_is_never_a_success(cli, packer):
    packed = PACKERS[packer](in_form("PICA3", [example(n) for n in range(9)]))
    for size in range(1, len(packed), 7):
        result = cli("export", write("cut", packed[:size]))
        assert result.status in (2, 3), size
        assert "cut" in result.err


def test_what_comes_before_the_cut_is_kept(cli):
    assert cli("export", write("a", gzip.compress(ONE) + b"\n")).status == 0
    result = cli("export", write("b", gzip.compress(ONE * 2)[:-4]))
    assert (result.status, "2 records, 2 links" in result.err) == (3, True)


def test_in_a_folder_a_picture_is_passed_over_but_a_cut_off_file_is_not(cli):
    write("in/a.mrc", ONE)
    write("in/b.png", b"\x89PNG\0\0")
    assert cli("export", "in").status == 0
    write("in/c.mrc", ONE[:30])
    assert cli("export", "in").status == 3


def test_a_tar_cut_between_two_members_is_noticed(cli):
    assert cli("export", write("cut", tarred({"a": ONE, "b": TWO})[:1024])).status == 3


def test_several_files_a_folder_and_an_archive_are_the_same(cli):
    files = {"in/a.mrc": ONE, "in/deeper/b.txt": TWO, "in/README": b"Dear colleague,\nhere it is."}
    paths = [write(name, content) for name, content in files.items()]
    write("in/list.xlsx", zipped({"xl/workbook.xml": ""}))
    expected = cli("export", *paths[:2])
    assert expected.err.startswith("2 records")
    for together in ("in", write("in.zip", zipped(files))):
        result = cli("export", together)
        assert (result.status, result.out) == (0, expected.out)
        assert "README: no GND records" in result.err


@pytest.mark.parametrize("packer", [bytes, PACKERS["gzip"], PACKERS["zip"]])
def test_standard_input(packer):
    result = subprocess.run(
        [*COMMAND, "export", "-"], input=packer(ONE), capture_output=True, check=True
    )
    assert b"skos:exactMatch lcsh:sh85000001" in result.stdout


def test_a_gnd_number_is_fetched_through_the_mirror_and_only_once(publishers):
    publishers.on(
        "d-nb.info", lambda exchange: exchange.reply(200, in_form("MARCXML", [example(1)]))
    )
    concordance = crosswalk.read("gnd:4000001-0")
    assert concordance.export() == concordance.export()
    assert [mapping.gnd for mapping in concordance.mappings] == ["4000001-0"]
    assert publishers.asked() == ["d-nb.info/gnd/4000001-0/about/marcxml"]


def test_a_url_that_the_user_typed(cli):
    with http_server(
        lambda e: e.reply(200, gzip.compress(ONE)) if e.path == "/a" else e.reply(404)
    ) as url:
        assert cli("export", f"{url}/a").err.startswith("1 record, 1 link")
        assert "HTTP 404" in cli("export", f"{url}/b").error()


def test_offline_fetches_no_input(cli, monkeypatch):
    monkeypatch.setenv("TESTS_FORBID_SOCKETS", "1")
    assert "cannot be fetched offline" in cli("check", "gnd:4053309-8", "--offline").error()


def test_from_overrides_detection(cli):
    path = write("late", "Vorwort\n" * 10_000 + TWO.decode())
    assert "ordinary text" in cli("export", path).error()
    assert cli("export", path, "--from", "pica3").status == 0
    assert "choose from pica3" in cli("export", path, "--from", "mab").error()
