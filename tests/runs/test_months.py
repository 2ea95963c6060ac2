"""Months of audits against a DNB and publishers on loopback, with a plain model beside them."""

import json
import os
import random
import shutil
import signal
import string
import sys
import time
from datetime import UTC, datetime, timedelta
from itertools import count
from pathlib import Path

import pytest
import time_machine

import crosswalk
from tests.runs.months_model import (
    DEPRECATED,
    DOUBTED,
    MISSING,
    NAMESAKE,
    WIDE_TARGET,
    Copy,
    Link,
    Model,
    Said,
    Target,
)
from tests.support import PREFIXES, REGISTRY, gnd_number, write
from tests.support.audits import last_report, packed
from tests.support.dnb import DAY, OAI, SRU, DnbRecord, collection, marc_link, oai_reply
from tests.support.dumps import dumps, id_of, target
from tests.support.publishers import PAGE

HISTORIES = int(os.environ.get("AUDIT_HISTORIES", 6))
AUDITS = 18  # No dump gets two years old.
START = datetime(2021, 1, 1, tzinfo=UTC)
TARGETS = [Target("lcsh", n) for n in (1, 2, 3)] + [Target("ram", n) for n in (1, 2)]
RECORDS = range(60)  # Each number is used once.
A_SUBJECT, A_PLACE = 98, 99  # These have no links, and change just before each dump.

# Two exact links into one vocabulary would be a further kind of fault.
MAY_BE_EXACT = (Target("lcsh", 2), Target("ram", 1))
SERVICES = {
    "lcsh": r"id\.loc\.gov/authorities/",
    "ram": r"data\.bnf\.fr",
    "lcsh dump": "skosrdf",
    "gnd dump": "gnd-sachbegriff",
    "stw": "stw dump",  # No address has this. The audit is not given that dump.
    "oai": OAI,
    "sru": SRU,
}
# What the DNB answers in place of a second page. Shorter periods must get around it.
HARVEST_FAULTS = [
    None,
    lambda exchange: exchange.reply(413),
    lambda exchange: oai_reply(exchange, '<error code="badResumptionToken"/>'),
]
FAILURES = {
    "refuses": lambda exchange: exchange.reply(403),
    "error page": lambda exchange: exchange.reply(200, PAGE, "text/html"),
    "plain text": lambda exchange: exchange.reply(200, "Back tomorrow."),
}


def word(*seed):
    """No two are alike."""
    return "".join(random.Random(str(seed)).choices(string.ascii_lowercase, k=14)).title()


def statements(code, state):
    label = f'"{word("old") if state == DEPRECATED else state}"@{REGISTRY[code].default_language}'
    deprecated = f"owl:deprecated true ; rdfs:label {label}"
    return deprecated if state == DEPRECATED else f"skos:prefLabel {label}"


def fields(links):
    return tuple(
        marc_link(
            to.code,
            id_of(*to),
            each.text,
            "=EQ" if each.is_exact else "EQ",
            "Wrong" if each.has_wrong_agency else "",
        )
        for to, each in links.items()
    )


def content(concordance):
    return sorted(concordance.mappings), sorted(concordance.records)


def as_file(records):
    """A collection of these records, and of the two that have no links."""
    others = DnbRecord(A_SUBJECT, word(A_SUBJECT)), DnbRecord(A_PLACE, word(A_PLACE), (), "places")
    own = (DnbRecord(record, word(record), fields(links)) for record, links in records)
    return write("records.xml", collection([*own, *others]))


class Months:
    """The records, the publishers and the editors. Each public method is something that happens."""

    def __init__(self, seed, dnb, clock):
        self.chance, self.clock = random.Random(seed), clock
        self.dnb, self.publishers = dnb, dnb.publishers
        self.day = self.dump_fetched = 0
        self.lcsh_dump = self.publishers.offer(REGISTRY["lcsh"].dump, b"")
        self.live, self.records, self.failing, self.listed = {}, {}, set(), []
        self.changed, self.redirects = {}, {}  # By record: its datestamp, and where it leads.
        self.only_in_concordance = set()  # The records with a change that no harvest shows.
        self.versions = {}  # Those of each record that no audit has yet seen a successor of.
        self.sound_audits_due = 2
        self.model, self.copy = Model(twin=(TARGETS[0], word(TARGETS[0], 0))), Copy()
        dnb.page_size = 2
        for each in TARGETS:
            self._set_target(each, word(each, 0))
        for _ in range(4):
            self.add_record()
        self.live[WIDE_TARGET] = word(NAMESAKE)
        self.publishers.on(r"zbw\.eu", FAILURES["refuses"])
        for record in (NAMESAKE, DOUBTED):
            self._toggle_wide_link(record)
        for _ in range(8):
            self.edit_link()
        self.publish_dump()
        self.publish_gnd_dump()

    def _wait(self, days):
        self.day += days
        self.clock.shift(timedelta(days=days))

    def change_target(self):
        to = self.chance.choice(TARGETS)
        self._set_target(
            to, self.chance.choice([*(word(to, n) for n in range(3)), DEPRECATED, MISSING])
        )

    def _set_target(self, to, state):
        self.live[to] = state
        self.publishers.add(to.code, id_of(*to), more=statements(to.code, state))
        if state == MISSING:
            self.publishers.remove(to.code, id_of(*to))

    def publish_dump(self):
        self._wait(0.01)
        states = {to: self.live[to] for to in TARGETS if to.code == "lcsh"}
        self.dump = {to: Said(state, self.day) for to, state in states.items()}
        states[Target("lcsh", 99)] = self.model.twin[1]
        lines = (
            f"<{target(*to)}> {statements('lcsh', state)} .\n"
            for to, state in states.items()
            if state != MISSING
        )
        self.lcsh_dump.content = packed(f"# {self.day}{PREFIXES}{''.join(lines)}")
        self.lcsh_dump.modified = time.time()

    def publish_gnd_dump(self):
        def arranged(records):
            """In another order each time, and one of them twice."""
            records = list(records)
            return self.chance.sample([*records, records[0]], len(records) + 1)

        self._wait(0.01)
        self.dnb.add(A_SUBJECT, word(A_SUBJECT))
        self.dnb.add(A_PLACE, word(A_PLACE), dump="places")
        self.dnb.publish(arranged)
        # Its newest change, in German time, less a day.
        self.gnd_dump = {x: dict(links) for x, links in self.records.items()}, self.day - 23 / 24

    def _deliver(self, record, **changes):
        self._wait(0.01)
        self.changed[record] = self.day
        self._note_version(record)
        self.dnb.change(record, links=fields(self.records.get(record, {})), **changes)

    def _note_version(self, record):
        links = dict(self.records[record]) if record in self.records else None
        self.versions.setdefault(record, [None]).append(links)

    def add_record(self):
        record = len(self.changed)
        self.records[record] = {}
        self.dnb.add(record, word(record))
        self._edit_link(record)

    def edit_link(self):
        self._edit_link(self.chance.choice([*self.records]))

    def _edit_link(self, record):
        choose, links = self.chance.choice, self.records[record]
        to = choose(TARGETS)
        text = choose([word(to, 0), word(to, 0), word(to, 1), None])
        links[to] = Link(text, choose([True, False]), to in MAY_BE_EXACT and choose([1, 1, 0]))
        if not text:
            del links[to]
        self._deliver(record)

    def edit_what_a_doubt_rests_on(self):
        unlinked = [x for x in (NAMESAKE, DOUBTED) if WIDE_TARGET not in self.records.get(x, ())]
        if (record := self.chance.choice(unlinked or [NAMESAKE, DOUBTED])) in self.records:
            self._toggle_wide_link(record)

    def _toggle_wide_link(self, record):
        if not self.records[record].pop(WIDE_TARGET, None):
            self.records[record][WIDE_TARGET] = Link(word(NAMESAKE), False, True)
        self._deliver(record)

    def mend_link(self):
        record = self.chance.choice([*self.records])
        self._mend(record)
        self._deliver(record)

    def mend_in_concordance_record(self):
        if not self.sound_audits_due and (open := sorted(self._open_records() & {*self.records})):
            self._mend(record := self.chance.choice(open))
            self.dnb.change_concordance(record, *fields(self.records[record]))
            self.only_in_concordance.add(record)
            self._note_version(record)

    def _mend(self, record):
        links = self.records[record]
        for to, each in links.items():
            if self.chance.random() < 0.5:
                links[to] = each._replace(has_wrong_agency=False)
            elif self.live[to] not in (DEPRECATED, MISSING):
                links[to] = each._replace(text=self.live[to])

    def end_record(self):
        """It is deleted or redirected, in any of the ways in which the DNB may deliver that."""
        choose = self.chance.choice
        may_end = [each for each in self.records if each not in self.redirects.values()]
        if len(self.records) > 2 and may_end:
            del self.records[record := choose(may_end)]
            self._deliver(record, ending=(ending := choose(["header", "leader", "682"])))
            if ending == "682":
                self.redirects[record] = to = choose([*self.records])
                self._deliver(to, former=(*self.dnb.records[to].former, record))

    def change_services(self):
        failing = {name for name in SERVICES if self.chance.random() < 0.4}
        self._set_services(failing, self.chance.choice([*FAILURES]))
        fault = self.chance.choice(HARVEST_FAULTS)
        self.dnb.fault = lambda exchange, period, offset: offset and fault and [fault(exchange)]

    def _set_services(self, failing, how=None):
        self.failing = failing
        self.dnb.restore()
        for name, pattern in SERVICES.items():
            if name in failing or name not in ("oai", "sru"):
                self.publishers.on(pattern, FAILURES[how] if name in failing else None)

    def lose_the_copy(self):
        """The dump is renewed too, so that no correction is lost for good."""
        self.publish_gnd_dump()
        shutil.rmtree("home/gnd", ignore_errors=True)
        self.copy, self.sound_audits_due = Copy(), 2

    def lose_the_cache(self):
        self.model.cache.clear()
        for file in Path("home/cache").glob("responses.*"):
            file.unlink()

    def decide(self):
        if not self.listed:
            return
        fingerprint, faults = self.listed.pop(self.chance.randrange(len(self.listed)))
        kind, file = self.chance.choice(["no-fault", "done"]), Path("out/decisions.tsv")
        self.model.decide(faults, is_no_fault=kind == "no-fault")
        lines = file.read_text() if file.exists() else "# gnd-crosswalk decisions, format 2\n"
        # As the page does, this replaces what was decided on the same finding.
        kept = (x for x in lines.splitlines(True) if not x.endswith(f"\t{fingerprint}\n"))
        write(file, "".join(kept) + f"{kind}\t\t\t\t\t\t{fingerprint}\n")

    def check_a_selection(self):
        """What rests on a record that is left out has not been mended."""
        chosen = [each for each in self.model.records.items() if self.chance.random() < 0.5]
        concordance = crosswalk.read(as_file(chosen))
        with_stw = {"offline": True, "dumps": dumps(stw=[word(NAMESAKE)])}
        for options in (with_stw, {"resolve": False}):
            report = concordance.check(baseline="out/report.json", **options)
            mended = json.loads(report.write(to="json"))["mended_findings"]
            # An answer that the audit could not use may have come to count offline.
            assert [x for x in mended if not x["rule"].startswith(("label-", "target-"))] == []
        assert mended == []

    def audit(self):
        minutes = self.chance.choice([5, 5, 0])
        self._wait(self.chance.choice([1, 30, 30]))
        # Else all that the snapshot says is in doubt.
        if self.day - self.dump_fetched > 85 or self.sound_audits_due:
            self._set_services(set())
        self.sound_audits_due = max(0, self.sound_audits_due - 1)
        if self.chance.random() < 0.2:
            self._kill_an_audit(minutes, self.chance.randint(1, 20))
        report = self._run(minutes)

        model = self.model
        model.records = self._update_copy(report)
        needs_dump = any(to.code == "lcsh" for links in model.records.values() for to in links)
        if needs_dump and "lcsh dump" not in self.failing:
            model.snapshot, self.dump_fetched = self.dump, self.day
        silent = self.failing | ({"lcsh"} if not minutes else set())
        live = {to: state for to, state in self.live.items() if to.code not in silent}
        self._compare(report, model.audit(self.day, live))
        has_failed = needs_dump and "lcsh dump" in self.failing
        has_failed |= any(to.code != "lcsh" for to in model.unconfirmed)
        has_new = any(each["is_new"] is not False for each in last_report()["findings"])
        assert report.exit_status("warning") == (3 if has_failed else has_new)

    def _open_records(self):
        """Those with an open finding, also one that could not be checked again."""
        still_open = (x for x in self.model.findings if not self.model.is_dismissed(x))
        return {fault.record for faults in still_open for fault in faults}

    def _update_copy(self, report):
        """Let the model's copy follow an audit, and hold the real one against it."""
        copy, refetched = self.copy, set() if "sru" in self.failing else self._open_records()
        if "gnd dump" not in self.failing:
            copy.take_dump(*self.gnd_dump)
        if "oai" not in self.failing:
            copy.harvest(self.day, self.records, self.changed)
        for record in {self.redirects.get(each, each) for each in refetched} & {*self.records}:
            copy.fetch(self.day, record, self.records[record])
            for former in (each for each, to in self.redirects.items() if to == record):
                copy.fetch(self.day, former, None)
        records = copy.records()
        expected = crosswalk.read(as_file(records.items()))
        assert content(crosswalk.read("gnd:current", offline=True)) == content(expected)
        for record, versions in self.versions.items():  # So no corrected finding comes back.
            assert records.get(record) in versions, "an earlier version has come back"
            del versions[: versions.index(records.get(record))]
        if "oai" not in self.failing:
            # Only a correction whose finding is dismissed, or that SRU has not given, is behind.
            behind = self.only_in_concordance - refetched
            assert {
                x for x in records | self.records if records.get(x) != self.records.get(x)
            } <= behind
            as_of = datetime.fromisoformat(report.summary["gnd_as_of"]).timestamp()
            assert time.time() - DAY / 24 < as_of <= time.time()
        return records

    def _run(self, minutes):
        concordance = crosswalk.read("gnd:current")
        named = {} if "stw" in self.failing else dumps(stw=[word(NAMESAKE)])
        return concordance.audit("out", dumps=named, confirm_minutes=minutes, show_plan=repr)

    def _kill_an_audit(self, minutes, kill_at):
        """At some request or rename, and at the latest as it is about to replace the baseline."""
        steps = count(1)

        def watch(event, arguments):
            is_last = event == "os.rename" and str(arguments[1]).endswith("report.json")
            if is_last or (event in ("socket.connect", "os.rename") and next(steps) == kill_at):
                os.kill(os.getpid(), signal.SIGKILL)

        if not (child := os.fork()):
            try:
                sys.addaudithook(watch)
                self._run(minutes)
            finally:
                os._exit(1)
        assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL

    def _compare(self, report, findings):
        still_open = {x: each for x, each in findings.items() if not self.model.is_dismissed(x)}
        written = [x for x in last_report()["findings"] if x["rule"] != "target-unreachable"]
        by_place = {self._place(each): each for each in written}
        assert len(by_place) == len(written)
        assert {
            place: (each["first_seen"], each["is_new"] is not False, each["is_unconfirmed"])
            for place, each in by_place.items()
        } == {
            _place_of(faults): (str((START + timedelta(day)).date()), is_new, is_unconfirmed)
            for faults, (day, is_new, is_unconfirmed) in still_open.items()
        }
        assert report.summary["dismissed"] == len(findings) - len(still_open)
        counts = report.summary["baseline"] or {"mended": 0, "not_rechecked": 0}
        assert (counts["mended"], counts["not_rechecked"]) == self.model.gone
        self.listed = [(by_place[_place_of(x)]["fingerprint"], x) for x in still_open]
        assert list(Path().rglob("*.part")) == []

    def _place(self, finding):
        text = json.dumps([finding["gnd"], finding["message"]])
        records = frozenset(record for record in RECORDS if gnd_number(record) in text)
        return frozenset([finding["rule"], *finding["merged"]]), records, finding["target"]


def _place_of(faults):
    rules, records, targets, _ = map(frozenset, zip(*faults, strict=True))
    return rules, records, target(*min(targets))


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="a killed audit must share the test's clock")
@pytest.mark.parametrize("seed", range(HISTORIES))
def test_the_report_agrees_with_the_model(dnb, seed):
    with time_machine.travel(START) as clock:
        months = Months(seed, dnb, clock)
        events = [months.change_target, months.edit_link, months.decide] * 2
        events += [months.mend_link, months.add_record, months.end_record]
        events += [months.edit_what_a_doubt_rests_on]
        events += [months.mend_in_concordance_record, months.change_services] * 2
        events += [months.publish_dump, months.publish_gnd_dump]
        events += [months.lose_the_cache, months.lose_the_copy]
        for _ in range(AUDITS):
            months.audit()
            months.check_a_selection()
            for event in months.chance.choices(events, k=5):
                event()
