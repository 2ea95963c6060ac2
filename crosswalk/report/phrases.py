"""The words of the reports that are not a rule's own."""

from crosswalk.errors import SettingsError
from crosswalk.text.wording import LANGUAGES, Text

PHRASES = {
    "title": Text("GND concordance report", "Prüfbericht zur GND-Konkordanz"),
    "gnd_as_of": Text("The GND as of {time}", "Stand der GND: {time}"),
    "gnd_has_gaps": Text(
        "Not everything could be fetched from the DNB, so later changes may be missing.",
        "Nicht alles ließ sich bei der DNB abrufen; spätere Änderungen können fehlen.",
    ),
    "records": Text("records", "Datensätze"),
    "links": Text("links", "Verlinkungen"),
    "findings": Text("findings", "Befunde"),
    "agrees": Text("agree", "stimmen überein"),
    "disagrees": Text("disagree", "weichen ab"),
    "unverified": Text("unverified", "ungeprüft"),
    "error": Text("error", "Fehler"),
    "warning": Text("warning", "Warnung"),
    "info": Text("info", "Hinweis"),
    "severity": Text("Severity", "Schwere"),
    "rule": Text("Rule", "Regel"),
    "basis": Text("Basis", "Grundlage"),
    "count": Text("Count", "Anzahl"),
    "message": Text("Finding", "Befund"),
    "gnd": Text("GND number", "GND-Nummer"),
    "ppn": Text("PPN", "PPN"),
    "heading": Text("Heading", "Benennung"),
    "field": Text("Field", "Feld"),
    "vocabulary": Text("Vocabulary", "Vokabular"),
    "target": Text("Target", "Ziel"),
    "recorded": Text("Recorded", "Erfasst"),
    "found": Text("Found", "Gefunden"),
    "current": Text("Current", "Aktuell"),
    "alternative": Text("Alternative", "Alternative"),
    "successor": Text("Successor", "Nachfolger"),
    "rule_title": Text("Rule", "Kurztitel der Regel"),
    "categories": Text("Categories", "GND-Systematik"),
    "group": Text("Main group", "Hauptgruppe"),
    "no_group": Text("none", "ohne"),
    "repair": Text("Repair", "Korrektur"),
    "has_fix": Text("has a fix", "sicher"),
    "has_candidates": Text("has candidates", "zur Auswahl"),
    "has_none": Text("has none", "keine"),
    "at_least": Text("{share} or more", "ab {share}"),
    "concepts": Text("The concepts side by side", "Die Begriffe im Vergleich"),
    "record": Text("Record", "Datensatz"),
    "variants": Text("Variants", "Abweichend"),
    "broader": Text("Broader", "Oberbegriffe"),
    "scope": Text("Scope", "Erläuterung"),
    "other_links": Text("Links", "Verlinkungen"),
    "not_at_hand": Text("Nothing more is at hand.", "Weitere Angaben liegen nicht vor."),
    "relation": Text("Relation ($4)", "Beziehung ($4)"),
    "ftaa": Text("equivalent", "Äquivalenz"),
    "ftae": Text("exact", "exakte Äquivalenz"),
    "ftai": Text("inexact", "inexakte Äquivalenz"),
    "ftao": Text("one of several", "ODER-Äquivalenz"),
    "successors": Text("Successors", "Nachfolger"),
    "fix": Text("Fix", "Korrektur"),
    "fix_candidates": Text("Candidates", "Mögliche Korrekturen"),
    "candidate": Text("Candidate", "Möglich"),
    "delete": Text("Delete", "Löschen"),
    "or": Text("Or", "Oder"),
    "fix_by": Text("Editors", "Befugnis"),
    "location": Text("Location", "Fundstelle"),
    "source": Text("Source", "Quelle"),
    "as_of": Text("As of", "Stand"),
    "by_vocabulary": Text("Agreement by vocabulary", "Übereinstimmung nach Vokabular"),
    "by_rule": Text("Findings by rule", "Befunde nach Regel"),
    "no_findings": Text("No findings.", "Keine Befunde."),
    "no_new_findings": Text("No new findings.", "Keine neuen Befunde."),
    "new": Text("new", "neu"),
    "known": Text("known", "bekannt"),
    "is_new": Text("Since last time", "Neu oder bekannt"),
    "first_seen": Text("First seen", "Erstmals gemeldet"),
    "cut_for_page": Text(
        "Findings listed in report.html: {count}",
        "[Der Befund steht|Alle {count} Befunde stehen] in report.html.",
    ),
    "cut": Text(
        "{count} more. --all shows every finding, and -o report.html is easier to work through.",
        "{count} weitere. --all zeigt alle Befunde; -o bericht.html ist übersichtlicher.",
    ),
    "infos_hidden": Text(
        "Infos not listed: {count}. --all lists them.",
        "Nicht aufgeführte Hinweise: {count}. --all führt sie auf.",
    ),
    "not_infos": Text("without infos", "ohne Hinweise"),
    "show_infos": Text("Show infos ({count})", "Hinweise zeigen ({count})"),
    "note_source": Text(
        "Verified by {source}, as of {date}: {count}",
        "{count} [Verlinkung|Verlinkungen] bei {source} geprüft (Stand {date})",
    ),
    "note_snapshot": Text(
        "Verified by {source}, as of {date}: {count}",
        "{count} [Verlinkung|Verlinkungen] gegen die lokale Kopie von {name} (Stand {date}) "
        "geprüft",
    ),
    "note_unverified": Text(
        "Unverified ({reason}): {count}", "{count} [Verlinkung|Verlinkungen] ungeprüft: {reason}"
    ),
    "note_unconfirmed": Text(
        "Targets in {name} that were not confirmed online: {count}",
        "{count} [Ziel|Ziele] in {name} online nicht bestätigt",
    ),
    "note_left_out": Text("Left out: {what}: {count}", "Ausgelassen: {count} {what}"),
    "note_ignored": Text("Findings ignored: {count}", "Ignorierte Befunde: {count}"),
    "note_damage": Text("Not read: {place}", "Nicht gelesen: {place}"),
    "note_skipped": Text("Damaged records: {count}", "Beschädigte Datensätze: {count}"),
    "note_interrupted": Text(
        "The run was interrupted. The next one goes on from the cache.",
        "Der Lauf wurde abgebrochen. Der nächste macht an dieser Stelle weiter.",
    ),
    "note_baseline": Text(
        "Against the baseline: {new} new, {known} known, {mended} mended, "
        "{not_rechecked} not checked again",
        "Gegenüber dem Vergleichsbericht: {new} neu, {known} bekannt, {mended} behoben, "
        "{not_rechecked} nicht erneut geprüft",
    ),
    "note_overlooked": Text(
        "Not listed, as the records are unchanged and only the rule is new ({rules}): {count}. "
        "A check without --baseline lists them.",
        "{count} [Befund|Befunde] nach neuen Regeln ({rules}) in unveränderten Datensätzen. "
        "Eine Prüfung ohne --baseline zeigt sie.",
    ),
    "note_dismissed": Text(
        "Left out as dismissed: {count}", "{count} verworfen und daher nicht aufgeführt"
    ),
    "note_pending": Text(
        "Marked as done or accepted, but not in the records yet: {count}",
        "Als erledigt oder angenommen markiert, aber noch nicht in den Daten: {count}",
    ),
    "note_below": Text(
        "Below the confidence of {least}: {count}",
        "{count} weitere mit einer Konfidenz unter {least}",
    ),
    "note_searched": Text(
        "Searched: {source}, as of {date}", "Gesucht in der lokalen Kopie von {name} (Stand {date})"
    ),
    "evidence": Text("Evidence", "Beleg"),
    "suggestions_title": Text("Suggested links for the GND", "Vorgeschlagene Verlinkungen zur GND"),
    "suggestions": Text("suggestions", "Vorschläge"),
    "no_suggestions": Text("No suggestions.", "Keine Vorschläge."),
    "label": Text("Label", "Zielbenennung"),
    "confidence": Text("Confidence", "Konfidenz"),
    "more_suggestions": Text(
        "{count} more. --all shows them, and -o suggestions.html is easier to work through.",
        "{count} weitere. --all zeigt alle; -o vorschlaege.html ist übersichtlicher.",
    ),
    "decision": Text("Decision", "Entscheidung"),
    "undecided": Text("open", "offen"),
    "done": Text("Done", "Erledigt"),
    "no-fault": Text("No fault", "Kein Fehler"),
    "accepted": Text("Accept", "Annehmen"),
    "rejected": Text("Reject", "Ablehnen"),
    "decided": Text("Decided: {count} of {all}", "Entschieden: {count} von {all}"),
    "save_decisions": Text("Save decisions", "Entscheidungen speichern"),
    "save_fields": Text("Save accepted fields", "Angenommene Felder speichern"),
    "keys": Text(
        "Keys: j next, k previous, c copy, v concepts, {keys}",
        "Tasten: j weiter, k zurück, c kopieren, v Begriffe, {keys}",
    ),
    "disputed": Text("editors disagree", "strittig"),
    "disputed_between": Text("Editors disagree: {kinds}", "Unterschiedlich entschieden: {kinds}"),
    "unsaved": Text("Not saved yet: {count}", "Noch nicht gespeichert: {count}"),
    "load_decisions": Text("Load decisions", "Entscheidungen laden"),
    "loaded": Text(
        "{name}: {count} new, {disputed} with different decisions.",
        "{name}: {count} neu, {disputed} strittig.",
    ),
    "spoilt": Text("Lines not understood: {lines}.", "Nicht lesbare Zeilen: {lines}."),
    "no_decisions": Text(
        "{name} is no file of decisions that this page can read.",
        "{name} enthält keine Entscheidungen, die diese Seite lesen kann.",
    ),
    "lacking": Text(
        "Earlier decisions that it lacks, and that stay here: {count}.",
        "Frühere Entscheidungen, die dort fehlen und hier bestehen bleiben: {count}.",
    ),
    "take_back": Text("Take those back", "Auch hier zurücknehmen"),
    "older": Text(
        "Decisions from an earlier release that only this browser has: {count}.",
        "Entscheidungen aus einer älteren Programmversion, die nur dieser Browser kennt: {count}.",
    ),
    "restore": Text("Restore them", "Übernehmen"),
    "discard": Text("Discard them", "Löschen"),
    "incomplete": Text("Please read: this run has gaps", "Bitte lesen: Dieser Lauf hat Lücken"),
    "no_storage": Text(
        "This browser does not keep decisions. Save them before you leave the page.",
        "Dieser Browser merkt sich keine Entscheidungen. Bitte vor dem Schließen speichern.",
    ),
    "notes": Text("Sources and gaps", "Quellen und Lücken"),
    "summary": Text("Summary", "Übersicht"),
    "search": Text("Search", "Suche"),
    "all": Text("all", "alle"),
    "reset": Text("Reset", "Zurücksetzen"),
    "copy": Text("Copy", "Kopieren"),
    "copied": Text("Copied", "Kopiert"),
    "copy_failed": Text("Press Ctrl+C", "Strg+C drücken"),
    "previous": Text("Previous", "Zurück"),
    "next": Text("Next", "Weiter"),
    "showing": Text("{first}–{last} of {count}", "{first}–{last} von {count}"),
    "no_match": Text("Nothing matches.", "Keine Treffer."),
    "no_script": Text("The table needs JavaScript.", "Die Tabelle braucht JavaScript."),
}


def phrases(lang: str) -> dict[str, str]:
    require_language(lang)
    return {key: text.say(lang) for key, text in PHRASES.items()}


def require_language(lang: str) -> None:
    if lang not in LANGUAGES:
        raise SettingsError(f"reports come in {' and '.join(LANGUAGES)}, not in {lang!r}")
