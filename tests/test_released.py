"""What a release offered to programs is still there."""

from decimal import Decimal

import pytest

import crosswalk
from tests.support import ROOT
from tests.support.interface import interface

RELEASES = sorted((ROOT / "tests" / "stored").glob("interface-*.txt"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_the_api_options_rules_and_json_keys_are_all_there(release):
    promised = set(release.read_text(encoding="utf-8").splitlines())
    assert len(promised) > 500
    assert sorted(promised - set(interface())) == []


@pytest.mark.parametrize("empty", [False, "", [], (), {}], ids=repr)
def test_an_empty_value_still_leaves_an_optional_argument_out(tmp_path, empty):
    records = crosswalk.write_samples(tmp_path).records
    plain = crosswalk.read(records)
    given = crosswalk.read(records, syntax=empty, encoding=empty, config=empty)
    assert given.export(base=empty, date=empty) == plain.export()
    report = given.check(offline=True, dumps=empty, baseline=empty, decisions=empty)
    assert report.findings == plain.check(offline=True).findings


def test_numbers_of_other_types_are_still_taken(tmp_path):
    samples = crosswalk.write_samples(tmp_path)
    concordance = crosswalk.read(samples.records, jobs=2 / 2)
    assert len(concordance.suggest(dumps=samples.dumps, min_confidence=Decimal("0.6"))) == 1
