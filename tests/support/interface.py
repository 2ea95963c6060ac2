"""All that a program may rely on, as a sorted list of short statements.

At a release, `python -m tests.support.interface > tests/stored/interface-N.txt` records them.
"""

import contextlib
import inspect
import io
import json
import os
import tempfile

import click

import crosswalk
from crosswalk.cli import crosswalk as command_line
from crosswalk.cli import main


def signature(name, function):
    """Each parameter with its default, its position if it has one, and what a call must give."""
    parameters = inspect.signature(function).parameters.values()
    for index, each in enumerate(parameters):
        place = "" if each.kind is each.KEYWORD_ONLY else f"{index}: "
        yield f"{name}({place}{each.replace(annotation=each.empty)})"
    yield f"{name} requires {[each.name for each in parameters if each.default is each.empty]}"


def python_api():
    for name in crosswalk.__all__:
        thing = getattr(crosswalk, name)
        if inspect.isfunction(thing):
            yield from signature(name, thing)
            continue
        bases = (b.__name__ for b in thing.__mro__[1:] if b.__module__ != "typing")
        yield from (f"{name} is a {base}" for base in bases)
        fields = getattr(thing, "_fields", ())
        yield from (f"{name}[{index}] is {field}" for index, field in enumerate(fields))
        for member in {*vars(thing), *getattr(thing, "__dataclass_fields__", ())} - {*fields}:
            if not member.startswith("_"):
                yield f"{name}.{member}"
                if inspect.isfunction(method := getattr(thing, member, None)):
                    yield from signature(f"{name}.{member}", method)


def options(name, command):
    yield name
    for parameter in command.params:
        for spelling in parameter.opts if isinstance(parameter, click.Option) else ():
            kind = "flag" if parameter.is_flag else "values" if parameter.multiple else "value"
            yield f"{name} {spelling} ({kind})"
            yield from (f"{name} {spelling} {c}" for c in getattr(parameter.type, "choices", ()))
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from options(f"{name} {word}", subcommand)


def printed(*arguments):
    out = io.TextIOWrapper(io.BytesIO())
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()):
        main(arguments)
    return json.loads(out.buffer.getvalue())


def keys(path, value):
    if isinstance(value, list):
        for item in value:
            yield from keys(f"{path}[]", item)
    elif isinstance(value, dict) and not path.endswith(("by_rule", "left_out")):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from keys(f"{path}.{key}", item)


def json_keys():
    """Of real runs, in the current folder."""
    samples = crosswalk.write_samples("samples")
    records, stw, meer = str(samples.records), str(samples.dumps["stw"]), "samples/meer.txt"
    printed_json = ("--to", "json")
    with contextlib.redirect_stderr(io.StringIO()):
        main(["snapshot", "add", "stw", stw])
        main(["check", records, "--offline", "-o", "baseline.json"])
    for command in (
        ("check", records, "--offline"),
        ("check", meer, "--offline", "--baseline", "baseline.json"),
        ("diff", records, meer),
        ("resolve", "stw:10697-6", "stw:10000-1", "--offline"),
        ("snapshot", "list"),
        ("doctor", "--vocabulary", "nsbncf"),
        ("rules",),
    ):
        yield from keys(f"JSON of {command[0]}", printed(*command, *printed_json))
    yield from (f"rule {rule['rule']}" for rule in printed("rules", *printed_json))


def interface():
    return sorted({*python_api(), *options("crosswalk", command_line), *json_keys()})


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ.update(CROSSWALK_HOME=folder, CROSSWALK_MIRROR="http://127.0.0.1:9")
        print(*interface(), sep="\n")
