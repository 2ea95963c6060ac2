"""Months of audits against publishers on loopback, with a plain model beside them."""

import json
import os
import random
import signal
import string
import sys
import tempfile
import time
from contextlib import ExitStack, chdir
from datetime import UTC, datetime, timedelta
from itertools import count
from pathlib import Path

import pytest
import time_machine
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

import crosswalk
from tests.runs.months_model import DEPRECATED, MISSING, Link, Model, Said, Target
from tests.support import PREFIXES, REGISTRY, gnd_number, link, subject, write
from tests.support.audits import GND_DUMPS, last_report, packed
from tests.support.dumps import id_of, target
from tests.support.publishers import PAGE, Publishers

HISTORIES = int(os.environ.get("AUDIT_HISTORIES", 8))
START = datetime(2021, 1, 1, tzinfo=UTC)
TARGETS = [Target("lcsh", n) for n in (1, 2, 3)] + [Target("ram", n) for n in (1, 2)]
RECORDS = range(4)

# Two exact links into one vocabulary would be a further kind of fault.
MAY_BE_EXACT = (Target("lcsh", 2), Target("ram", 1))
SERVICES = {
    "lcsh": r"id\.loc\.gov/authorities/",
    "ram": r"data\.bnf\.fr",
    "lcsh dump": "skosrdf",
    "gnd dump": "sachbegriff",
}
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


def field(to, each):
    text = link(to.code, id_of(*to), each.text, "ftae" if each.is_exact else "ftaa")
    return text.replace("$S", "$SWrong") if each.has_wrong_agency else text


class Months(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.stack = ExitStack()
        folder = self.stack.enter_context(tempfile.TemporaryDirectory())
        self.stack.enter_context(chdir(folder))
        self.publishers = self.stack.enter_context(Publishers())
        environment = self.stack.enter_context(pytest.MonkeyPatch.context())
        environment.setenv("CROSSWALK_HOME", f"{folder}/home")
        environment.setenv("CROSSWALK_MIRROR", self.publishers.url)
        self.clock = self.stack.enter_context(time_machine.travel(START))
        self.day = self.dump_fetched = 0
        self.gnd_dump = self.publishers.offer(GND_DUMPS["subjects"][0], b"")
        self.lcsh_dump = self.publishers.offer(REGISTRY["lcsh"].dump, b"")
        self.live, self.copies, self.order, self.failing, self.listed = {}, set(), 0, set(), []
        self.records = {record: {} for record in RECORDS}
        self.model = Model(twin=(TARGETS[0], word(TARGETS[0], 0)))

    def teardown(self):
        self.stack.close()

    def wait(self, days):
        self.day += days
        self.clock.shift(timedelta(days=days))

    @initialize(data=st.data())
    def first_month(self, data):
        for each in TARGETS:
            self.change_target(each, 0)
            for record in data.draw(st.sets(st.sampled_from(RECORDS), min_size=1)):
                self.edit_link(record, each, 0, data.draw(st.booleans()), data.draw(st.booleans()))
        self.publish_dump()
        self.audit(days=1, minutes=5, kill_at=None)

    @rule(to=st.sampled_from(TARGETS), state=st.sampled_from([0, 1, 2, DEPRECATED, MISSING]))
    def change_target(self, to, state):
        self.live[to] = state = word(to, state) if isinstance(state, int) else state
        self.publishers.add(to.code, id_of(*to), more=statements(to.code, state))
        if state == MISSING:
            self.publishers.remove(to.code, id_of(*to))

    @rule()
    def publish_dump(self):
        self.wait(0.1)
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

    @rule(
        record=st.sampled_from(RECORDS),
        to=st.sampled_from(TARGETS),
        text=st.sampled_from([0, 1, 2, None]),
        has_wrong_agency=st.booleans(),
        is_exact=st.booleans(),
    )
    def edit_link(self, record, to, text, has_wrong_agency, is_exact):
        links = self.records.setdefault(record, {})
        links[to] = Link(word(to, text), has_wrong_agency, is_exact and to in MAY_BE_EXACT)
        if text is None:
            del links[to]

    @rule(record=st.sampled_from(RECORDS[1:]))
    def delete_record(self, record):
        self.records.pop(record, None)

    @rule(order=st.integers(0, 99), copies=st.sets(st.sampled_from(RECORDS)))
    def reorder_and_copy(self, order, copies):
        self.order, self.copies = order, copies

    @rule(failing=st.sets(st.sampled_from([*SERVICES])), how=st.sampled_from([*FAILURES]))
    def change_services(self, failing, how):
        self.failing = failing
        for name, pattern in SERVICES.items():
            self.publishers.on(pattern, FAILURES[how] if name in failing else None)

    @rule()
    def lose_the_cache(self):
        self.model.cache.clear()
        for file in Path("home/cache").glob("responses.*"):
            file.unlink()

    @precondition(lambda self: self.listed)
    @rule(which=st.integers(0, 99), kind=st.sampled_from(["no-fault", "no-fault", "done"]))
    def decide(self, which, kind):
        fingerprint, faults = self.listed.pop(which % len(self.listed))
        file = Path("out/decisions.tsv")
        lines = file.read_text() if file.exists() else "# gnd-crosswalk decisions, format 2\n"
        if kind == "no-fault":
            self.model.dismissed |= faults
        # The page replaces what was decided before. "Done" is only said of what is unlike others.
        if kind == "no-fault" or all(fault.rule == "label-mismatch" for fault in faults):
            kept = (x for x in lines.splitlines(True) if not x.endswith(f"\t{fingerprint}\n"))
            write(file, "".join(kept) + f"{kind}\t\t\t\t\t\t{fingerprint}\n")

    @rule()
    def monthly_audit(self):
        self.audit(days=30, minutes=5, kill_at=None)

    @rule(
        days=st.sampled_from([1, 30]),
        minutes=st.sampled_from([5, 0]),
        kill_at=st.none() | st.integers(1, 25),
    )
    def audit(self, days, minutes, kill_at):
        self.wait(days)
        if self.day - self.dump_fetched > 85:  # Else all that the snapshot says is in doubt.
            self.change_services(set(), "refuses")
        self.gnd_dump.content = packed(self._records())
        if kill_at:
            self._kill_an_audit(minutes, kill_at)
        report = self._run(minutes)

        model = self.model
        if "gnd dump" not in self.failing:
            model.records = {record: dict(links) for record, links in self.records.items()}
        if "lcsh dump" not in self.failing:
            model.snapshot, self.dump_fetched = self.dump, self.day
        silent = self.failing | ({"lcsh"} if not minutes else set())
        live = {to: state for to, state in self.live.items() if to.code not in silent}
        self._compare(report, model.audit(self.day, live))

    def _records(self):
        chance, texts = random.Random(self.order), []
        for record in (*self.records, *self.copies & self.records.keys()):
            fields = [field(*each) for each in self.records[record].items()]
            chance.shuffle(fields)
            texts.append(subject(*fields, heading=word(record), gnd=gnd_number(record)))
        chance.shuffle(texts)
        return "".join(texts)

    def _run(self, minutes):
        concordance = crosswalk.read("gnd:subjects")
        return concordance.audit("out", confirm_minutes=minutes, show_plan=lambda plan: None)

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
        still_open = {x: each for x, each in findings.items() if not x <= self.model.dismissed}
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
        self.listed = [(by_place[_place_of(x)]["fingerprint"], x) for x in still_open]

        has_failed = any(to.code == "ram" for to in self.model.unconfirmed)
        has_failed |= not self.failing.isdisjoint(["gnd dump", "lcsh dump"])
        assert report.exit_status("warning") == (
            3 if has_failed else any(each.is_new for each in still_open.values())
        )
        assert list(Path().rglob("*.part")) == []

    def _place(self, finding):
        text = json.dumps([finding["gnd"], finding["message"]])
        records = frozenset(record for record in RECORDS if gnd_number(record) in text)
        return frozenset([finding["rule"], *finding["merged"]]), records, finding["target"]


def _place_of(faults):
    rules, records, targets, _ = map(frozenset, zip(*faults, strict=True))
    return rules, records, target(*min(targets))


def test_the_report_agrees_with_the_model():
    run_state_machine_as_test(
        Months,
        settings=settings(
            max_examples=HISTORIES,
            stateful_step_count=40,
            derandomize=True,
            deadline=None,
            suppress_health_check=list(HealthCheck),
        ),
    )
