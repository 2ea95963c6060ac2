"""PICA3 as people paste it, and text as they save it."""

import re
from unicodedata import normalize

import pytest

from tests.support import link, read, subject
from tests.support.forms import example, in_form

LINK = link("lcsh", "sh2008118201", "!113439179X!Globalization$xEconomic aspects", "ftai")
CLEAN = subject(LINK, link("ram", "11932881", "Océan"), heading="Gewässer") + subject(
    link("stw", "17503-3", "Usbekistan", tag="751"), kind="Tg1", heading="Türkei", gnd="1-1"
)


def export(content, **options):
    concordance = read(content, **options)
    text = concordance.export(provenance=True)
    assert concordance.tally.is_complete
    return text


def test_a_line_may_wrap_anywhere_but_inside_a_word_of_its_text():
    words = {
        i
        for word in ("Globalization", "Economic", "aspects")
        for i in range(LINK.index(word) + 1, LINK.index(word) + len(word))
    }
    expected = export(subject(LINK))
    for position in set(range(3, len(LINK))) - words:
        wrapped = f"{LINK[:position].rstrip()}\n{LINK[position:].lstrip()}"
        assert export(subject(wrapped)) == expected, wrapped


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-32"),
        CLEAN.encode("cp1252"),
        normalize("NFD", CLEAN),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(" ", "\xa0"),
        CLEAN.replace(" ", "\xa0").encode("cp1252"),
        CLEAN.replace(" ", "\t"),
        CLEAN.replace("\n", "  \n\n  "),
        CLEAN.rstrip(),
        CLEAN.replace("\n", "\v") + "\n",
        CLEAN.replace("\n", "\r") + "\n",
        CLEAN.replace("750 $", "750$"),
        re.sub(r"(005.*\n)(035.*\n)", r"\2\1", CLEAN),
        "Konkordanz, Stand März\n\n" + CLEAN,
        CLEAN.replace("005", "PICA3\n005"),
        CLEAN.replace("\n005", "\nBei Belegung von 751 $0 ist $S obligatorisch.\n005"),
        CLEAN.replace("005 Ts1\n", "").replace("005 Tg1\n", ""),
        CLEAN.replace("$x", "**\\$x**"),
    ],
)
def test_text_as_people_save_it(saved):
    assert export(saved) == export(CLEAN)


@pytest.mark.parametrize(
    "form",
    ["plain PICA+", "WinIBW PICA+", "mnemonic MARC", "MARCXML", "PICA JSON", "Aleph sequential"],
)
def test_other_text_forms_as_people_save_them(form):
    clean = normalize("NFC", in_form(form, [example(1), example(2)]).decode())
    variants = [
        clean.encode("utf-16"),
        clean.encode("cp1252"),
        clean.replace("\n", "\r\n\r\n"),
        "\ufeff\n" + clean,
        "Konkordanz, Stand März\n\n" + clean,
    ]
    assert {export(variant) for variant in variants} == {export(clean)}


def test_a_guessed_encoding_is_said_and_an_old_code_page_asked_for(caplog, cli):
    export(CLEAN.encode("cp1252"))
    assert "read as Windows-1252" in caplog.text
    assert export(CLEAN.encode("cp850"), encoding="cp850") == export(CLEAN)
    read(CLEAN.encode("cp850"))
    assert "--encoding" in cli("export", "records.txt").error()


def test_other_text_is_counted(caplog):
    export("Titel\nnoch einer\n" + CLEAN)
    assert "passed over 2 lines of other text, starting at line 1" in caplog.text


def test_a_blank_line_does_not_end_a_record_but_a_new_heading_does():
    text = f"150 A\n\n{LINK}\n150 B$$\n{LINK}\n"
    assert [mapping.heading for mapping in read(text).mappings] == ["A", "B$"]


@pytest.mark.parametrize("tag", ["75 ", "756 ", ""])
@pytest.mark.parametrize("above", ["450 See", LINK])
def test_a_link_with_a_garbled_tag_is_not_taken_for_a_wrapped_line(tag, above):
    concordance = read(subject(above, LINK.replace("750 ", tag)) + CLEAN)
    concordance.export()
    [damage] = concordance.tally.damage
    assert "record 1, line 1" in damage
    assert "has no valid tag" in damage


def test_a_wrapped_line_may_start_with_a_number():
    boeing = subject(link("lcsh", "sh85015287", "Boeing 747 (Jet transports)"))
    assert export(boeing.replace(" 747", "\n747")) == export(boeing)


@pytest.mark.parametrize("caption", ["Zweites Beispiel", "-----"])
@pytest.mark.parametrize("field", ["750 x$SDLC$0n81077280$2naf", "750 x$uhttp://example.org/1"])
def test_a_caption_is_no_part_of_a_code_or_uri(field, caption):
    assert export(subject(field, caption)) == export(subject(field))


def test_a_byte_that_is_no_windows_1252_costs_one_record():
    concordance = read(CLEAN.encode("cp1252").replace(b"T\xfc", b"T\x81"))
    assert (len(concordance.mappings), concordance.tally.skipped_records) == (2, 1)
