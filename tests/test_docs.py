"""The examples in the README and the manual do what they say."""

import doctest
import inspect
import re
import shlex
from contextlib import ExitStack
from dataclasses import fields
from importlib import import_module
from pathlib import Path
from urllib.parse import urlsplit

import pytest

import crosswalk
from crosswalk.checks import faults
from crosswalk.checks.rules import field as field_rules
from crosswalk.checks.rules.catalogue import RULES
from crosswalk.checks.rules.rule import FieldRole, RuleFamily
from crosswalk.mapping.profile import load_profile
from crosswalk.records.syntaxes import SYNTAXES
from crosswalk.report.phrases import phrases
from crosswalk.settings import load_settings
from crosswalk.vocabularies.registry import Vocabulary
from tests.support import REGISTRY, SOURCES, read, rules, subject, write
from tests.support.dnb import marc_link
from tests.support.docs import PAGES, blocks, run_console_block, text
from tests.support.servers import http_server, put_graph
from tests.support.stores import Fuseki, Rdf4j


def commands(script):
    return re.findall(r"^crosswalk (.*)", script, re.MULTILINE)


def pages_with(language):
    return [page for page in PAGES if blocks(page, language)]


@pytest.fixture
def _in_demo_folder(samples, monkeypatch):
    monkeypatch.chdir(samples.records.parent)


@pytest.mark.usefixtures("_in_demo_folder")
@pytest.mark.parametrize("page", sorted({*pages_with("console")} - {"tutorial.md"}))
def test_commands_print_what_is_shown(cli, page):
    run_console_block(cli, "".join(blocks(page, "console")))


@pytest.mark.usefixtures("_in_demo_folder")
@pytest.mark.parametrize("page", pages_with("sh"))
def test_commands_that_need_services_run_against_ours(cli, publishers, dnb, oxigraph, page):
    publishers.sparql = oxigraph
    put_graph(oxigraph, publishers.turtle())
    for dump in filter(None, (vocabulary.dump for vocabulary in REGISTRY)):
        publishers.on(
            re.escape(dump.partition("//")[2]), lambda e: e.reply(200, publishers.turtle())
        )
    publishers.add("lcsh", "sh85000001", "Océan")
    dnb.add(1, "Meer", marc_link("lcsh", "sh85000001", "Océan"))
    dnb.add(2, "Elbe", dump="places")
    dnb.publish()
    for command in commands("".join(blocks(page, "sh"))):
        if "--endpoint" not in command:
            assert cli(*shlex.split(command)).status == 0, command
    for command in re.findall("/bin/crosswalk (.*)", "".join(blocks(page, "crontab"))):
        assert cli(*shlex.split(command.replace(" /srv/", " srv/"))) == (0, "", "")
        assert Path("srv/gnd/audit/report.html").exists()


@pytest.fixture
def store_on(request):
    """Starts the store whose usual port an example names, and gives its URL."""
    with ExitStack() as stack:
        yield lambda port: {
            7878: lambda: request.getfixturevalue("oxigraph"),
            8890: lambda: request.getfixturevalue("virtuoso"),
            3030: lambda: stack.enter_context(http_server(Fuseki())),
            8080: lambda: stack.enter_context(http_server(Rdf4j())),
        }[port]()


@pytest.mark.slow
@pytest.mark.usefixtures("_in_demo_folder")
@pytest.mark.parametrize(
    ("block", "command"),
    [
        pytest.param(block, command, id=f"{page} {command}")
        for page in PAGES
        for block in blocks(page, "sh")
        for command in commands(block)
        if "--endpoint" in command
    ],
)
def test_each_load_runs_against_its_own_store(cli, store_on, monkeypatch, block, command):
    for name, value in re.findall(r"(CROSSWALK_STORE_\w+)=(\S+)", block):
        monkeypatch.setenv(name, value)
    arguments = shlex.split(command)
    at = arguments.index("--endpoint") + 1
    shown = urlsplit(arguments[at])
    arguments[at] = shown._replace(netloc=urlsplit(store_on(shown.port)).netloc).geturl()
    result = cli(*arguments)
    assert (result.status, "The store counts 52 triples" in result.err) == (0, True), result


@pytest.mark.usefixtures("_in_demo_folder")
@pytest.mark.parametrize("page", pages_with("pycon"))
def test_python_examples(page):
    examples = doctest.DocTestParser().get_doctest(
        "".join(blocks(page, "pycon")), {}, page, None, 0
    )
    assert doctest.DocTestRunner().run(examples) == (0, len(examples.examples))


@pytest.mark.usefixtures("_in_demo_folder")
@pytest.mark.parametrize("name", [name for name, code in SOURCES.items() if ">>>" in code])
def test_examples_in_docstrings(name):
    failed, attempted = doctest.testmod(import_module(name), extraglobs={"crosswalk": crosswalk})
    assert (failed, attempted) == (0, SOURCES[name].count(">>> "))


def public_functions():
    for name in crosswalk.__all__:
        thing = getattr(crosswalk, name)
        members = vars(thing).items() if inspect.isclass(thing) else ()
        yield from [thing] if inspect.isfunction(thing) else ()
        yield from (x for key, x in members if inspect.isfunction(x) and not key.startswith("_"))


@pytest.mark.parametrize("function", list(public_functions()), ids=lambda each: each.__qualname__)
def test_a_public_function_explains_each_argument_or_names_one_that_does(function):
    explained = function.__doc__
    assert explained
    for other in re.findall(r"(?:those of|which)\s+`(\w+)`", explained):
        explained += getattr(crosswalk.Concordance, other).__doc__
    for argument in inspect.signature(function).parameters.keys() - {"self"}:
        assert re.search(rf"`{argument}`|^ +(\w+, )*{argument}(, \w+)*:", explained, re.MULTILINE)


def test_settings_examples():
    [settings], [profile] = blocks("resolver.md", "toml"), blocks("mapping.md", "toml")
    assert load_settings(write("s.toml", settings)).registry["etiras"].default_language == "de"
    assert load_profile(write("p.toml", profile), "")["ftao"].endswith("narrowMatch")


def test_the_example_of_a_new_rule(monkeypatch):
    family = RuleFamily("field")
    exec(*blocks("CONTRIBUTING.md", "python"), {**vars(field_rules), "family": family})
    monkeypatch.setitem(RULES, "uri-ftp", *family.rules)
    monkeypatch.setitem(faults._ON_FIELDS, FieldRole.LINK, family.on_fields[FieldRole.LINK])
    report = read(subject("750 x$uftp://example.org/x$4ftaa")).check(resolve=False)
    assert rules(report) == ["uri-ftp"]


def test_the_rule_page_comes_from_the_definitions(cli):
    assert text("rules.md").endswith(cli("rules", "--to", "markdown").out.rstrip("\n") + "\n")


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("inputs.md", SYNTAXES),
        ("resolver.md", [field.name for field in fields(Vocabulary)[1:]]),
        ("mapping.md", [vocabulary.target(vocabulary.known_id).uri for vocabulary in REGISTRY]),
        (
            "python.md",
            [*crosswalk.__all__, *(n for n in vars(crosswalk.Concordance) if n[0] != "_")],
        ),
    ],
)
def test_the_reference_is_complete(page, names):
    assert [
        name for name in names if not re.search(rf"[`.]{re.escape(name)}[`(]", text(page))
    ] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
        target = PAGES[page].parent / name if name else PAGES[page]
        assert target.exists()
        if anchor:
            titles = re.findall("^#+ (.*)", text(target.name), re.MULTILINE)
            assert anchor in [title.lower().replace(" ", "-") for title in titles]


def test_the_german_guide_uses_the_words_of_the_page():
    guide = " ".join(text("anleitung.md").split())
    quoted = set(re.findall(r"(?:„|\| \*\*|auf \*\*)([^“*]+)", guide))
    shown = " ".join([*phrases("de").values(), *(x.german_title for x in RULES.values())]).lower()
    others = {"Downloads", "Bitte keine Änderungen vornehmen"}
    assert {words for words in quoted if words.lower() not in shown} == others
