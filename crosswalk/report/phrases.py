"""The words of the reports that are not a rule's own."""

from crosswalk.errors import SettingsError
from crosswalk.text.wording import LANGUAGES, Text

PHRASES = {
    "title": Text("GND concordance report", "Prüfbericht zur GND-Konkordanz"),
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
    "found": Text("Current", "Aktuell"),
    "successors": Text("Successors", "Nachfolger"),
    "fix": Text("Fix", "Korrektur"),
    "fix_candidates": Text("Candidates", "Vorschläge"),
    "candidate": Text("Candidate", "Vorschlag"),
    "delete": Text("Delete", "Löschen"),
    "or": Text("Or", "Oder"),
    "fix_by": Text("Editors", "Befugnis"),
    "location": Text("Place", "Fundstelle"),
    "source": Text("Source", "Quelle"),
    "as_of": Text("As of", "Stand"),
    "by_vocabulary": Text("Agreement by vocabulary", "Übereinstimmung nach Vokabular"),
    "by_rule": Text("Findings by rule", "Befunde nach Regel"),
    "no_findings": Text("No findings.", "Keine Befunde."),
    "no_new_findings": Text("No new findings.", "Keine neuen Befunde."),
    "new": Text("new", "neu"),
    "known": Text("known", "bekannt"),
    "is_new": Text("Since last time", "Seit dem letzten Mal"),
    "first_seen": Text("First seen", "Erstmals gemeldet"),
    "cut_in_audit": Text(
        "Findings that are listed in the report, and not here: {count}",
        "Befunde, die im Bericht stehen und nicht hier: {count}",
    ),
    "cut": Text(
        "{count} more. --all shows every finding, and -o report.html is easier to work through.",
        "{count} weitere. --all zeigt alle Befunde; -o bericht.html ist übersichtlicher.",
    ),
    "infos_hidden": Text(
        "Infos not listed: {count}. --all lists them.",
        "Nicht aufgeführte Hinweise: {count}. --all führt sie auf.",
    ),
    "not_infos": Text("errors and warnings", "Fehler und Warnungen"),
    "show_infos": Text("Show infos ({count})", "Hinweise zeigen ({count})"),
    "note_source": Text(
        "Verified by {source}, as of {date}: {count}", "Geprüft an {source}, Stand {date}: {count}"
    ),
    "note_unverified": Text("Unverified ({reason}): {count}", "Ungeprüft ({reason}): {count}"),
    "note_unconfirmed": Text(
        "Targets in {name} that were not confirmed online: {count}",
        "Ziele in {name}, die online nicht bestätigt wurden: {count}",
    ),
    "note_left_out": Text("Left out: {what}: {count}", "Ausgelassen: {what}: {count}"),
    "note_ignored": Text("Findings ignored: {count}", "Ignorierte Befunde: {count}"),
    "note_damage": Text("Not read: {place}", "Nicht gelesen: {place}"),
    "note_skipped": Text("Damaged records: {count}", "Beschädigte Datensätze: {count}"),
    "note_interrupted": Text(
        "The run was interrupted. The next one goes on from the cache.",
        "Der Lauf wurde abgebrochen. Der nächste setzt aus dem Cache fort.",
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
        "Nicht aufgeführt, da nur die Regel neu ist ({rules}), nicht der Datensatz: {count}. "
        "Eine Prüfung ohne --baseline führt sie auf.",
    ),
    "note_dismissed": Text("Left out as dismissed: {count}", "Als verworfen ausgelassen: {count}"),
    "note_pending": Text(
        "Marked as done or accepted, but not in the records yet: {count}",
        "Als erledigt oder angenommen markiert, aber noch nicht in den Daten: {count}",
    ),
    "note_below": Text(
        "Below the confidence of {least}: {count}", "Unter der Konfidenz {least}: {count}"
    ),
    "note_searched": Text("Searched: {source}, as of {date}", "Durchsucht: {source}, Stand {date}"),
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
        "Keys: j and k go down and up; {keys} decide.",
        "Tasten: j und k führen ab- und aufwärts; {keys} entscheiden.",
    ),
    "no_storage": Text(
        "This browser does not keep decisions. Save them before you leave the page.",
        "Dieser Browser behält keine Entscheidungen. Bitte vor dem Verlassen speichern.",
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
    "no_match": Text("No finding matches.", "Kein Befund passt."),
    "no_script": Text("The table needs JavaScript.", "Die Tabelle braucht JavaScript."),
}


def phrases(lang: str) -> dict[str, str]:
    require_language(lang)
    return {key: text.say(lang) for key, text in PHRASES.items()}


def require_language(lang: str) -> None:
    if lang not in LANGUAGES:
        raise SettingsError(f"reports come in {' and '.join(LANGUAGES)}, not in {lang!r}")
