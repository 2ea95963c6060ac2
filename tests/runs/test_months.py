"""Months of audits against publishers on loopback, with a plain model beside them."""

import json
import os
import random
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
from tests.runs.months_model import DEPRECATED, MISSING, Link, Model, Said, Target
from tests.support import PREFIXES, REGISTRY, gnd_number, link, subject, write
from tests.support.audits import GND_DUMPS, last_report, packed
from tests.support.dumps import id_of, target
from tests.support.publishers import PAGE

HISTORIES = int(os.environ.get("AUDIT_HISTORIES", 6))
AUDITS = 18  # No dump gets two years old.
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


class Months:
    """The records, the publishers and the editors. Each public method is something that happens."""

    def __init__(self, seed, publishers, clock):
        self.chance, self.publishers, self.clock = random.Random(seed), publishers, clock
        self.day = self.dump_fetched = 0
        self.gnd_dump = publishers.offer(GND_DUMPS["subjects"][0], b"")
        self.lcsh_dump = publishers.offer(REGISTRY["lcsh"].dump, b"")
        self.live, self.records, self.failing, self.listed = {}, {}, set(), []
        self.model = Model(twin=(TARGETS[0], word(TARGETS[0], 0)))
        for each in TARGETS:
            self._set_target(each, word(each, 0))
        for _ in range(12):
            self.edit_link()
        self.publish_dump()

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

    def edit_link(self):
        choose = self.chance.choice
        links, to = self.records.setdefault(choose(RECORDS), {}), choose(TARGETS)
        text = choose([word(to, 0), word(to, 0), word(to, 1), None])
        links[to] = Link(text, choose([True, False]), to in MAY_BE_EXACT and choose([1, 1, 0]))
        if not text:
            del links[to]

    def mend_link(self):
        for links in self.chance.sample([*self.records.values()], 1):
            for to, each in links.items():
                if self.chance.random() < 0.5:
                    links[to] = each._replace(has_wrong_agency=False)
                elif self.live[to] not in (DEPRECATED, MISSING):
                    links[to] = each._replace(text=self.live[to])

    def delete_record(self):
        if len(self.records) > 2:
            del self.records[self.chance.choice([*self.records])]

    def change_services(self):
        failing = {name for name in SERVICES if self.chance.random() < 0.4}
        self._set_services(failing, self.chance.choice([*FAILURES]))

    def _set_services(self, failing, how=None):
        self.failing = failing
        for name, pattern in SERVICES.items():
            self.publishers.on(pattern, FAILURES[how] if name in failing else None)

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

    def audit(self):
        minutes = self.chance.choice([5, 5, 0])
        self._wait(self.chance.choice([1, 30, 30]))
        if self.day - self.dump_fetched > 85:  # Else all that the snapshot says is in doubt.
            self._set_services(set())
        self.gnd_dump.content = packed(self._records())
        if self.chance.random() < 0.2:
            self._kill_an_audit(minutes, self.chance.randint(1, 20))
        report = self._run(minutes)

        model = self.model
        if "gnd dump" not in self.failing:
            model.records = {record: dict(links) for record, links in self.records.items()}
        needs_dump = any(to.code == "lcsh" for links in model.records.values() for to in links)
        if needs_dump and "lcsh dump" not in self.failing:
            model.snapshot, self.dump_fetched = self.dump, self.day
        silent = self.failing | ({"lcsh"} if not minutes else set())
        live = {to: state for to, state in self.live.items() if to.code not in silent}
        self._compare(report, model.audit(self.day, live))
        has_failed = "gnd dump" in self.failing or (needs_dump and "lcsh dump" in self.failing)
        has_failed |= any(to.code == "ram" for to in model.unconfirmed)
        has_new = any(each["is_new"] is not False for each in last_report()["findings"])
        assert report.exit_status("warning") == (3 if has_failed else has_new)

    def _records(self):
        """Each time in another order, and one of them twice."""
        chance, texts = self.chance, []
        for record in (*self.records, chance.choice([*self.records])):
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


@pytest.mark.skipif(not hasattr(os, "fork"), reason="a killed audit must share the test's clock")
@pytest.mark.parametrize("seed", range(HISTORIES))
def test_the_report_agrees_with_the_model(publishers, seed):
    with time_machine.travel(START) as clock:
        months = Months(seed, publishers, clock)
        events = [months.change_target, months.edit_link, months.decide] * 2
        events += [months.publish_dump, months.mend_link, months.delete_record]
        events += [months.change_services, months.lose_the_cache]
        for _ in range(AUDITS):
            months.audit()
            for event in months.chance.choices(events, k=4):
                event()
