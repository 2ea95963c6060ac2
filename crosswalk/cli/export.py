from __future__ import annotations

from typing import Any

import click

from crosswalk.cli import options
from crosswalk.cli.console import DONE, IN_PART, say
from crosswalk.mapping.writers import FORMATS


@click.command("export")
@click.argument("inputs", metavar="INPUT...", type=options.PATH, nargs=-1, required=True)
@options.output_options(FORMATS)
@options.mapping_options
@options.offline_input_option
@options.reading_options
def command(inputs: tuple[str, ...], output: str | None, to: str | None, **mapping: Any) -> int:
    """Turn GND records into SKOS mappings.

    An INPUT is a file of records or mappings, a folder, a URL, gnd:current for today's GND, the
    dump gnd:subjects or gnd:places, a record such as gnd:4053309-8, or - for standard input.
    """
    concordance = options.read(*inputs)
    destination = options.destination(output, concordance, others=[mapping["profile"]])
    concordance.export(destination, to=to, **mapping)
    say(concordance.tally)
    return DONE if concordance.tally.is_complete else IN_PART
