"""What a reader must know to weigh a report: its sources, and what it does not cover."""

from __future__ import annotations

from collections import Counter
from urllib.parse import urlsplit

from crosswalk.records.tally import LEFT_OUT, Tally
from crosswalk.report.contents import Contents
from crosswalk.report.phrases import phrases
from crosswalk.text.wording import number

_DAMAGE_SHOWN = 5


def notes(report: Contents, lang: str) -> list[str]:
    say, summary, tally = phrases(lang), report.summary, report.tally

    def note(key: str, count: int, **values: str) -> str:
        return say[key].format(count=number(count, lang), **values)

    lines = [say["note_interrupted"]] if summary["interrupted"] else []
    if counts := summary["baseline"]:
        lines.append(say["note_baseline"].format(**{k: number(n, lang) for k, n in counts.items()}))
    if not report.run.is_audit and report.run.delta and (overlooked := report.run.delta.overlooked):
        rules = ", ".join(sorted({finding.rule for finding in overlooked}))
        lines.append(note("note_overlooked", len(overlooked), rules=rules))
    fingerprints = (finding.fingerprint for finding in report.findings)
    done = report.run.decisions.still_to_arrive(fingerprints)
    lines += decision_notes(summary["dismissed"], done, lang)
    sources: Counter[str] = Counter()
    oldest: dict[str, str] = {}
    reasons: Counter[str] = Counter()
    for (_, _, source, as_of, reason), count in report.counts.items():
        if reason:
            reasons[reason.say(lang)] += count
        if source and as_of:
            name = urlsplit(source).netloc if source.startswith("http") else source
            sources[name] += count
            oldest[name] = min(as_of, oldest.get(name, as_of))
    lines += [
        note("note_source", count, source=name, date=oldest[name][:10])
        for name, count in sorted(sources.items())
    ]
    lines += [old.note.say(lang) for old in report.run.old_snapshots]
    lines += [
        note("note_unconfirmed", count, name=report.run.vocabulary_names[code])
        for code, count in report.run.unconfirmed.items()
    ]
    lines += [setback.note.say(lang) for setback in report.run.setbacks]
    lines += [note("note_unverified", n, reason=reason) for reason, n in reasons.most_common()]
    lines += [
        note("note_left_out", count, what=LEFT_OUT[reason].say(lang).replace("(s)", "s"))
        for reason, count in summary["left_out"].items()
    ]
    lines += [note("note_ignored", summary["ignored"])] if summary["ignored"] else []
    return lines + damage_notes(tally, lang)


def decision_notes(dismissed: int, still_to_arrive: int, lang: str) -> list[str]:
    counts = {"note_dismissed": dismissed, "note_pending": still_to_arrive}
    return [phrases(lang)[key].format(count=number(n, lang)) for key, n in counts.items() if n]


def damage_notes(tally: Tally, lang: str) -> list[str]:
    say, skipped = phrases(lang), tally.skipped_records
    lines = [say["note_skipped"].format(count=number(skipped, lang))] if skipped else []
    return lines + [say["note_damage"].format(place=p) for p in tally.damage[:_DAMAGE_SHOWN]]
