"""The command line as a process: settings, failures of the machine, and installation."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import COMMAND, ROOT, link, stw_id, subjects, write
from tests.support.guard.sitecustomize import NotLoopbackError

MANY = subjects(link("stw", stw_id(n), "Wort") for n in range(3000))
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def test_the_suite_refuses_sockets_beyond_loopback():
    """The event is raised by hand, so that not even a broken guard would send anything."""
    with pytest.raises(NotLoopbackError):
        sys.audit("socket.connect", None, ("192.0.2.1", 80))
    assert (
        "NotLoopback"
        in run(
            sys.executable, "-c", "import sys; sys.audit('socket.getaddrinfo', 'a.invalid')"
        ).stderr
    )


@pytest.mark.slow
def test_the_demo(cli, monkeypatch):
    monkeypatch.setenv("TESTS_FORBID_SOCKETS", "1")
    for _ in range(2):
        result = cli("demo")
        assert result.status == 0
    assert "$ crosswalk export records.pica3 -o mappings.ttl" in result.out
    assert "agree: 26 · disagree: 3 · unverified: 0" in result.out
    assert "xw:orMatch" in Path("crosswalk-demo/mappings.ttl").read_text(encoding="utf-8")
    assert Path("crosswalk-demo/report.html").exists()
    assert "other files" in cli("demo", ".").error()


def test_help_loads_no_heavy_library():
    script = "import sys; from crosswalk.cli import main; main(['--help']); print(*sys.modules)"
    loaded = set(run(sys.executable, "-c", script).stdout.split())
    assert "click" in loaded
    assert loaded.isdisjoint({"rdflib", "requests", "pyoxigraph", "lxml", "sqlite3"})


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("[http", "not valid TOML"),
        ("[http]\ntimout = 1", "unknown setting http.timout"),
        ('[http]\ntimeout = "1"', "http.timeout must be a number"),
        ("http = 1", "http must be a table"),
        ('[vocabularies.x]\nname = "X"', "vocabularies.x: uri and routes must be URLs with {id}"),
        ('[vocabularies.stw]\nroutes = "a"', "vocabularies.stw.routes must be a list"),
        ('[vocabularies.stw]\nid = "("', "no regular expression"),
        ('[vocabularies.stw]\nsparql = "zbw.eu"', "vocabularies.stw.sparql must be a URL"),
        ('[severities]\nuri-legacy = "fatal"', "severities.uri-legacy must be one of"),
    ],
)
def test_wrong_settings_are_named(cli, samples, settings, cause):
    assert cause in cli("check", samples.records, "--config", write("c.toml", settings)).error()


def test_options_win_over_the_environment_and_that_over_a_file(cli, publishers, monkeypatch):
    monkeypatch.setenv(
        "CROSSWALK_CONFIG",
        str(
            write("env.toml", '[mapping]\nbase = "urn:env:"\n[http]\nmirror = "http://127.0.0.1:1"')
        ),
    )
    write("own.toml", '[mapping]\nbase = "urn:own:"')
    write("in", "150 Meer\n" + link("stw", "15887-4", "Meer"))
    assert "<urn:env:" in cli("export", "in").out
    assert "<urn:own:" in cli("--config", "own.toml", "export", "in").out
    assert (
        "<urn:option:" in cli("export", "in", "--config", "own.toml", "--base", "urn:option:").out
    )
    assert cli("resolve", "lcsh:sh85093871").status == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["nowhere"], "nowhere: no such file"),
        (["in", "-o", "no/out.ttl"], "its folder does not exist"),
        (["in", "-o", "in"], "also an input"),
        (["in", "--encoding", "klingon"], "unknown encoding"),
        (["in", "--base", "a b"], "absolute IRI"),
        (["in", "--profile", "dbn"], "nor one of default, dnb"),
        (["in", "--vocabulary", "rameau"], "unknown vocabulary 'rameau'"),
        (["gnd:Meer"], "looks like gnd:4053309-8"),
    ],
)
def test_wrong_calls(cli, arguments, cause):
    write("in", subjects([link("stw", "15887-4", "Meer")]))
    assert cause in cli("export", *arguments).error()


def test_a_closed_pipe_ends_quietly():
    with subprocess.Popen(
        [*COMMAND, "export", write("in", MANY)], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.read(10)
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.slow
@needs_linux
@pytest.mark.parametrize("output", ["> /dev/full", "-o out.ttl", "-o out.xlsx"])
def test_a_full_disk_gives_one_line_and_leaves_the_old_file(output):
    write("in", MANY.replace("ZBW", "X"))
    old = [write(name, "old") for name in ("out.ttl", "out.xlsx")]
    command = "check --no-resolve" if "xlsx" in output else "export"
    result = run("sh", "-c", f'ulimit -f 40; "$@" {command} in {output}', "sh", *COMMAND)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1), result.stderr
    assert [path.read_text() for path in old] == ["old", "old"]
    assert not list(Path().glob(".*"))


@pytest.mark.slow
@needs_linux
def test_ctrl_c_leaves_the_old_file():
    output = write("out.ttl", "old")
    with subprocess.Popen(
        [*COMMAND, "export", "-", "-o", output, "--jobs", "2"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdin.write(MANY.encode() * 8)
        os.killpg(process.pid, signal.SIGINT)
        assert process.stderr.read() == b"crosswalk: interrupted\n"
    assert (process.returncode, output.read_text()) == (130, "old")


@pytest.mark.slow
@pytest.mark.parametrize("way", ["wheel", "git"])
def test_once_installed_the_demo_runs_outside_the_checkout(tmp_path, monkeypatch, way):
    source = tmp_path / "source"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "node_modules")
    )
    if way == "wheel":
        assert run(sys.executable, "-m", "build", "--no-isolation", source).returncode == 0
        [package] = source.glob("dist/*.whl")
    else:
        if not shutil.which("git"):
            pytest.skip("git is not on the PATH")
        identity = ("-c", "user.name=test", "-c", "user.email=test@example.org")
        for step in (["init"], ["add", "."], ["commit", "-m", "test"]):
            assert run("git", *identity, *step, cwd=source).returncode == 0
        package = f"git+{source.as_uri()}"
    options = ("--no-deps", "--no-index", "--no-build-isolation", "--disable-pip-version-check")
    result = run(sys.executable, "-m", "pip", "install", *options, "--target", "site", package)
    assert result.returncode == 0, result.stderr
    shutil.rmtree(source, ignore_errors=True)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)
    assert run("site/bin/crosswalk", "demo").returncode == 0
    vocab = run(sys.executable, "-c", "from crosswalk.settings import VOCAB; print(VOCAB)").stdout
    assert Path(vocab.strip()) == tmp_path / "site/crosswalk/vocab"
    assert Path("site/crosswalk/py.typed").exists()


@pytest.mark.slow
def test_the_benchmark_runs_and_finds_its_results_right():
    result = run(sys.executable, "-m", "benchmarks", "large", "--records", "50", cwd=ROOT)
    assert result.returncode == 0, result.stderr
    assert "| check --offline, five snapshots |" in result.stdout


@pytest.mark.parametrize(
    ("words", "offered"),
    [("ex", "plain,export"), ("check --off", "plain,--offline"), ("check r", "file,r")],
)
def test_the_shell_completes(words, offered):
    asked = {"COMP_WORDS": f"crosswalk {words}", "COMP_CWORD": str(len(words.split()))}
    result = run(*COMMAND, env=os.environ | asked | {"_CROSSWALK_COMPLETE": "bash_complete"})
    assert result.stdout.split() == [offered]
