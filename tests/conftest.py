import json
import os
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest

import crosswalk
from crosswalk.cli import main
from tests.support import ROOT, servers
from tests.support.audits import World
from tests.support.dnb import Dnb
from tests.support.guard import sitecustomize
from tests.support.publishers import Publishers

SLOW_FIXTURES = {"browser", "data", "oxigraph", "virtuoso"}


def pytest_itemcollected(item):
    if not SLOW_FIXTURES.isdisjoint(item.fixturenames):
        item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def _isolated(tmp_path, monkeypatch):
    """Each test has a folder and a home of its own, and a mirror at which nobody listens."""
    for name in list(os.environ):
        if name.startswith("CROSSWALK_") or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CROSSWALK_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("CROSSWALK_MIRROR", f"http://127.0.0.1:{servers.free_port()}")
    monkeypatch.setenv("PYTHONPATH", str(Path(sitecustomize.__file__).parent))


class Result(NamedTuple):
    status: int
    out: str
    err: str

    def json(self):
        return json.loads(self.out)

    def error(self):
        """The one line with which a command refuses its input."""
        assert self.status == 2, self
        [line] = self.err.splitlines()
        return line


@pytest.fixture
def cli(capfd):
    def run(*arguments):
        capfd.readouterr()
        status = main([str(argument) for argument in arguments])
        return Result(status, *capfd.readouterr())

    return run


@pytest.fixture
def samples(tmp_path):
    return crosswalk.write_samples(tmp_path / "samples")


@pytest.fixture(scope="session")
def data():
    """Real records and target data, which are not ours to redistribute."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real data is not beside the checkout")
    return folder


@pytest.fixture
def publishers(monkeypatch):
    with Publishers() as mirror:
        monkeypatch.setenv("CROSSWALK_MIRROR", mirror.url)
        yield mirror


@pytest.fixture
def world(publishers):
    return World(publishers)


@pytest.fixture
def dnb(publishers):
    return Dnb(publishers)


@pytest.fixture
def oxigraph(tmp_path):
    with servers.oxigraph(tmp_path) as url:
        yield url


@pytest.fixture
def virtuoso(tmp_path):
    if not shutil.which("virtuoso-t"):
        pytest.skip("Virtuoso is not installed (Debian: virtuoso-opensource-7-bin)")
    with servers.virtuoso(tmp_path) as url:
        yield url
