"""Rules about languages, scripts and non-Latin names."""

from __future__ import annotations

from collections.abc import Iterator

from crosswalk.checks.rules.field import lacks_separator
from crosswalk.checks.rules.rule import (
    ERROR,
    INFO,
    WARNING,
    Fault,
    FieldAspect,
    FieldContext,
    FieldRole,
    RuleFamily,
    field_docs,
)
from crosswalk.model import Field, Record, Tag
from crosswalk.records.edit import Edit
from crosswalk.text import languages
from crosswalk.text.wording import Text

family = RuleFamily("language")

# The guide's example of a script that serves several languages is Cyrillic.
_SHARED_SCRIPTS = ("Cyrl", "Arab", "Deva")

_LANGUAGE = field_docs("750, 751", "$L: Sprachencode")
_SCRIPT = field_docs("750, 751", "$U: Schriftcode")


@family.field_rule(
    WARNING,
    on=FieldRole.LINK | FieldRole.NAME,
    german_title="Sprachencode fehlt",
    summary=Text(
        "$L is missing for a vocabulary that is not German, or for Cyrillic, Arabic or Devanagari.",
        "$L fehlt bei einem nicht deutschen Vokabular oder bei Kyrillisch, Arabisch, Devanagari.",
    ),
    basis=_LANGUAGE,
    follows_target=True,
    concerns=FieldAspect.LANGUAGE,
)
def language_missing(context: FieldContext) -> Fault | None:
    field, vocabulary = context.field, context.vocabulary
    if not field.lacks_language:
        return None
    if field.script in _SHARED_SCRIPTS:
        message = Text(
            "The script {script} serves several languages, so $L is mandatory.",
            "Die Schrift {script} dient mehreren Sprachen, daher ist $L obligatorisch.",
        )
        return Fault(message.format(script=field.script))
    if not vocabulary or vocabulary.default_language in ("de", None):
        return None
    codes = list(filter(None, map(languages.bibliographic_code, vocabulary.languages)))
    message = Text(
        "{name} is not in German, so $L is mandatory.",
        "{name} ist nicht deutschsprachig, daher ist $L obligatorisch.",
    )
    fault = Fault(message.format(name=vocabulary.name), found=", ".join(codes) or None)
    return fault.mended_by_one_of([(Edit("L", code),) for code in codes])


@family.field_rule(
    WARNING,
    on=FieldRole.LINK | FieldRole.NAME | FieldRole.SISTER,
    german_title="Sprachencode ungültig",
    summary=Text("$L is no code of ISO 639-2/B.", "$L ist kein Code nach ISO 639-2/B."),
    basis=_LANGUAGE,
    concerns=FieldAspect.LANGUAGE,
)
def language_invalid(context: FieldContext) -> Fault | None:
    code = context.field.language
    if not code or (right := languages.bibliographic_code(code)) == code:
        return None
    if lacks_separator(context.field):
        return None
    message = Text(
        "“{code}” is no code of ISO 639-2/B.", "„{code}“ ist kein Code nach ISO 639-2/B."
    )
    return Fault(message.format(code=code), code, right, (Edit("L", right),) if right else ())


@family.field_rule(
    WARNING,
    on=FieldRole.LINK | FieldRole.NAME,
    german_title="Schriftcode fehlt",
    summary=Text("Non-Latin text has no $U.", "Bei nicht-lateinischer Schrift fehlt $U."),
    basis=_SCRIPT,
    concerns=FieldAspect.SCRIPT,
)
def script_missing(context: FieldContext) -> Fault | None:
    if context.field.script or not languages.is_non_latin(context.field.text):
        return None
    message = Text(
        "Non-Latin text needs a script code in $U.",
        "Nicht-lateinische Schrift braucht einen Schriftcode in $U.",
    )
    return Fault(message, context.field.text)


@family.field_rule(
    WARNING,
    on=FieldRole.LINK | FieldRole.NAME,
    german_title="Schriftcode falsch",
    summary=Text(
        "$U is no code of ISO 15924, is not the text's script, or is given for Latin text.",
        "$U ist kein Code nach ISO 15924, passt nicht zum Text oder steht bei Lateinschrift.",
    ),
    basis=_SCRIPT,
    concerns=FieldAspect.SCRIPT,
)
def script_invalid(context: FieldContext) -> Fault | None:
    code, text = context.field.script, context.field.text
    if not code or not text:
        return None
    proper = languages.script_code(code)
    fits = proper and proper != "Latn" and languages.is_written_in(text, proper)
    if not fits and not languages.is_non_latin(text):
        message = Text("Latin text has no $U.", "Bei lateinischer Schrift entfällt $U.")
        return Fault(message, code, None, (Edit("T", None), Edit("U", None)))
    if proper != code:
        message = Text(
            "“{code}” is no code of ISO 15924.", "„{code}“ ist kein Code nach ISO 15924."
        )
        return Fault(message.format(code=code), code, proper, (Edit("U", proper),) if fits else ())
    if fits is False:
        message = Text(
            "The text is not in the script {code}.", "Der Text hat nicht die Schrift {code}."
        )
        return Fault(message.format(code=code), code)
    return None


@family.field_rule(
    INFO,
    on=FieldRole.LINK | FieldRole.NAME,
    german_title="Feldzuordnung fehlt",
    summary=Text("In PICA, $U stands without $T.", "In PICA steht $U ohne $T."),
    basis=field_docs("750, 751", "$T: Feldzuordnung"),
    concerns=FieldAspect.SCRIPT,
)
def assignment_missing(context: FieldContext) -> Fault | None:
    field = context.field
    if not field.script or context.record.dialect != "pica" or field.values("T"):
        return None
    if script_invalid(context) or lacks_separator(field):
        return None
    return Fault(Text("$U goes with $T01.", "Zu $U gehört $T01."), edits=(Edit("T", "01"),))


@family.field_rule(
    WARNING,
    on=FieldRole.LINK,
    german_title="ISIL fehlt",
    summary=Text("A non-Latin 750 has no $5.", "Bei nicht-lateinischer Schrift fehlt in 750 $5."),
    basis=field_docs("750", "$5: Institution"),
)
def institution_missing(context: FieldContext) -> Fault | None:
    field = context.field
    if (
        field.tag is not Tag.SUBJECT_LINK
        or field.institution
        or not languages.is_non_latin(field.text)
    ):
        return None
    message = Text(
        "Non-Latin text needs the institution's ISIL in $5.",
        "Nicht-lateinische Schrift braucht den ISIL der Institution in $5.",
    )
    return Fault(message, field.text)


@family.record_rule(
    WARNING,
    german_title="Name doppelt",
    summary=Text(
        "Two names have the same script and language.",
        "Zwei Namen haben dieselbe Schrift und Sprache.",
    ),
    basis=field_docs("751", "Ausführungsbestimmungen und Beispiele"),
)
def name_repeated(record: Record) -> Iterator[Fault]:
    first: dict[tuple[str, str | None], Field] = {}
    for name in record.names:
        if name.tag is Tag.PLACE_LINK and name.script and (name.language or name.lacks_language):
            earlier = first.setdefault((name.script, name.language), name)
            if earlier is not name:
                message = Text(
                    "“{other}” already has this script and language; variants go in 451.",
                    "„{other}“ hat schon diese Schrift und Sprache; Varianten gehören in 451.",
                )
                yield Fault(message.format(other=earlier.text), name.text, field=name)


@family.record_rule(
    ERROR,
    german_title="„Original“ mehrfach",
    summary=Text("More than one name is marked Original.", "„Original“ ist mehrfach vergeben."),
    basis=field_docs("751", "$v: Bemerkungen"),
)
def original_repeated(record: Record) -> Iterator[Fault]:
    if len(record.names) + len(record.links) < 2:
        return
    fields = (*record.names, *[link.field for link in record.links if link.field])
    marked = [field for field in fields if ("v", "Original") in field.subfields]
    originals = [field for field in marked if field.tag is Tag.PLACE_LINK]
    if len(originals) > 1:
        message = Text(
            "Only one name may be marked Original, and “{other}” is.",
            "Nur ein Name darf „Original“ sein, und „{other}“ ist es schon.",
        )
        yield Fault(message.format(other=originals[0].text), originals[1].text, field=originals[1])


@family.field_rule(
    WARNING,
    on=FieldRole.LINK,
    german_title="„Original“ unzulässig",
    summary=Text(
        "A 750 is marked Original, though the subject is no character (slz).",
        "750 ist als „Original“ gekennzeichnet, obwohl der Entitätencode nicht slz ist.",
    ),
    basis=field_docs("750", "Inhalt"),
)
def original_misplaced(context: FieldContext) -> Fault | None:
    field = context.field
    if (
        field.tag is not Tag.SUBJECT_LINK
        or "slz" in context.record.entity_codes  # A letter or other character.
        or ("v", "Original") not in field.subfields
    ):
        return None
    message = Text(
        "Subjects have no form in an original language or script.",
        "Sachbegriffe haben keine originalsprachige oder originalschriftliche Form.",
    )
    return Fault(message, field.text)
