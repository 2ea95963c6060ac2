"""A plain model of what audits should say, month after month. It uses nothing of the product."""

from typing import NamedTuple

DEPRECATED, MISSING = "deprecated", "missing"  # A target's state is one of these, or its label.
CACHE_DAYS = 7


class Target(NamedTuple):
    code: str
    number: int


# Two records may link this target exactly. Its label is the heading of the first, so that the
# relation of the second is doubtful as long as both do.
WIDE_TARGET, NAMESAKE, DOUBTED = Target("stw", 1), 0, 1


class Link(NamedTuple):
    text: str
    has_wrong_agency: bool
    is_exact: bool


class Fault(NamedTuple):
    rule: str
    record: int
    target: Target
    detail: tuple = ()


class Said(NamedTuple):
    state: str
    day: float


class Expected(NamedTuple):
    first_seen: float
    is_new: bool
    is_unconfirmed: bool


class Copy:
    """The local copy of the GND, in which the version of a record that was current later counts.

    A version is a record's links, or None if the record has ended.
    """

    def __init__(self):
        self.dump, self.state, self.fetched, self.harvested = {}, float("-inf"), {}, float("-inf")

    def take_dump(self, records, state):
        self.dump, self.state, self.harvested = records, state, max(self.harvested, state)

    def harvest(self, day, records, changed):
        """`changed` has the day of each record's datestamp. A harvest goes a day back."""
        for record in (each for each, stamp in changed.items() if stamp >= self.harvested - 1):
            self.fetch(day, record, records.get(record))
        self.harvested = day

    def fetch(self, day, record, links):
        self.fetched[record] = day, None if links is None else dict(links)

    def records(self):
        newer = {record: x for record, (day, x) in self.fetched.items() if day >= self.state}
        return {record: dict(x) for record, x in (self.dump | newer).items() if x is not None}


def _subject(fault):
    return fault.rule.partition("-")[0], fault.record, fault.target


class Model:
    """LCSH has a snapshot, and RAMEAU none. Another concept has the text in `twin`."""

    def __init__(self, twin):
        self.twin = twin
        self.records, self.snapshot, self.cache = {}, {}, {}
        self.first_seen = {}  # Of each fault that is not known to be mended.
        self.findings = set()  # Likewise.
        self.decisions = {}

    def decide(self, faults, is_no_fault):
        self.decisions[faults] = is_no_fault

    def is_dismissed(self, faults):
        dismissed = set().union(*(x for x, is_no_fault in self.decisions.items() if is_no_fault))
        return self.decisions.get(faults, faults <= dismissed)

    def audit(self, day, live):
        """`live` has the targets that the publishers answer for. Returns the open findings."""
        targets = {target for links in self.records.values() for target in links}
        self.unconfirmed = set()
        states = {target: self._state(target, day, live) for target in targets}
        findings, self.hidden = {}, set()
        for faults in self._findings(states):
            is_new = not faults <= self.first_seen.keys()
            date = day if is_new else max(self.first_seen[fault] for fault in faults)
            about_target = {f.target for f in faults if f.rule.startswith(("label-", "target-"))}
            findings[faults] = Expected(date, is_new, bool(about_target & self.unconfirmed))
        present = {f: x.first_seen for faults, x in findings.items() for f in faults}
        unchecked = {f: x for f, x in self.first_seen.items() if self._is_unchecked(f, states)}
        # What is now wrong in another way is not mended.
        changed = {_subject(fault) for fault in present.keys() - self.first_seen.keys()}
        gone = [faults for faults in self.findings if faults.isdisjoint(present)]
        kept = {rest for faults in gone if (rest := faults.intersection(unchecked))}
        ended = [faults for faults in gone if faults.isdisjoint(unchecked)]
        mended = sum(changed.isdisjoint(map(_subject, faults)) for faults in ended)
        self.gone = mended, sum(map(self.hidden.isdisjoint, kept))
        self.first_seen = unchecked | present
        self.findings = kept | {
            faults.union(*(old.intersection(unchecked) for old in self.findings if old & faults))
            for faults in findings
        }
        return findings

    def _is_unchecked(self, fault, states):
        """Whether its link is still there, but has no answer or no label to compare with."""
        if fault.target not in self.records.get(fault.record, ()):
            return False
        if fault.rule.startswith("label-"):
            return states[fault.target] in (None, DEPRECATED, MISSING)
        needs_answer = fault.rule.startswith(("target-", "relation-"))
        return fault in self.hidden or (needs_answer and not states[fault.target])

    def _state(self, target, day, live):
        if target == WIDE_TARGET:  # It is in a dump that the audit is given, or else unverified.
            self.unconfirmed |= {target} - live.keys()
            return live.get(target)
        texts = {links[target].text for links in self.records.values() if target in links}
        snapshot, cached = self.snapshot.get(target), self.cache.get(target)
        stored = [each for each in (snapshot, cached) if each]
        newest = max(stored, key=lambda each: each.day, default=None)
        lifetime = 0 if cached and cached.state == MISSING else CACHE_DAYS
        is_fresh = cached and newest is cached and day - cached.day < lifetime
        if not is_fresh and (not snapshot or any(texts != {each.state} for each in stored)):
            if target in live:
                newest = self.cache[target] = Said(live[target], day)
            else:
                self.unconfirmed.add(target)
        return newest and newest.state

    def _findings(self, states):
        for record, links in self.records.items():
            for target, link in links.items():
                state, faults = states[target], []
                if link.has_wrong_agency:
                    faults.append(Fault("agency-mismatch", record, target))
                if state in (DEPRECATED, MISSING):
                    faults.append(Fault(f"target-{state}", record, target, (link.text,)))
                elif state and state != link.text:
                    faults.append(Fault("label-mismatch", record, target, (link.text, state)))
                if (target, link.text) == self.twin and len(faults) > 1:
                    yield frozenset(faults)
                else:
                    yield from (frozenset([fault]) for fault in faults)
        for target in states:
            records = [r for r, links in self.records.items() if target in links]
            if len(exact := [r for r in records if self.records[r][target].is_exact]) > 1:
                shared = frozenset(Fault("exact-shared", record, target) for record in exact)
                if target == WIDE_TARGET and states[target]:
                    yield (doubt := frozenset([Fault("relation-doubtful", DOUBTED, target)]))
                    if not self.is_dismissed(doubt):
                        self.hidden |= shared
                        continue
                yield shared
