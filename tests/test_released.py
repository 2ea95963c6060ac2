"""What a release offered to programs is still there."""

import pytest

from tests.support import ROOT
from tests.support.interface import interface

RELEASES = sorted((ROOT / "tests" / "stored").glob("interface-*.txt"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_the_api_options_rules_and_json_keys_are_all_there(release):
    promised = set(release.read_text(encoding="utf-8").splitlines())
    assert len(promised) > 500
    assert sorted(promised - set(interface())) == []
