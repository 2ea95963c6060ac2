"""What changed between two releases."""

import crosswalk
from tests.support import link, read, subject, write
from tests.support.forms import example, in_form


def test_diff_across_formats(cli):
    def changed(number, code, value):
        sample = example(number)
        return sample._replace(
            fields=[[(c, value if c == code else v) for c, v in sample.fields[0]]]
        )

    write("old", in_form("MARCXML", [example(n) for n in (1, 2, 3, 4)]))
    write(
        "new",
        in_form("PICA3", [example(5), changed(4, "a", "Sea"), changed(3, "4", "ftai"), example(1)]),
    )
    result = cli("diff", "old", "new", "--to", "json")
    assert [(c["kind"], c["gnd"], c["old"], c["new"]) for c in result.json()["changes"]] == [
        ("removed", "4000002-0", "Océan", None),
        ("retyped", "4000003-0", "ftae", "ftai"),
        ("relabelled", "4000004-0", "Océan", "Sea"),
        ("added", "4000005-0", None, "Océan"),
    ]
    assert cli("diff", "old", "new").out.startswith("1 added, 1 removed, 1 retyped, 1 relabelled\n")
    assert cli("diff", "old", "new", "--to", "csv").out.count("\n") == 5


def test_a_modernised_link_is_no_change():
    old = crosswalk.read(write("old", subject("750 Sea -- Maps$uhttp://lccn.loc.gov/sh85093871")))
    assert crosswalk.diff(old, read(subject(link("lcsh", "sh85093871", "Sea$xMaps")))) == []
