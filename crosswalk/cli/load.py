from __future__ import annotations

from typing import Any

import click

from crosswalk.cli import options
from crosswalk.cli.console import DONE, IN_PART, say, show
from crosswalk.text.wording import counted


@click.command("load")
@click.argument("inputs", metavar="INPUT...", type=options.PATH, nargs=-1, required=True)
@click.option("--endpoint", metavar="URL", help="A Graph Store URL, not the one for queries.")
@click.option(
    "--store", metavar="DIR", type=options.PATH, help="The folder of an embedded Oxigraph store."
)
@click.option("--graph", metavar="IRI", help="The named graph to replace.")
@click.option("--query-endpoint", metavar="URL", help="Where to count, if it cannot be guessed.")
@click.option("--allow-partial", is_flag=True, help="Load even if records had to be skipped.")
@click.option("--dry-run", is_flag=True, help="Give the old and new counts, and write nothing.")
@options.mapping_options
@options.offline_input_option
@options.reading_options
def command(inputs: tuple[str, ...], graph: str | None, **loading: Any) -> int:
    """Replace a named graph in a triple store with the mappings.

    A login is taken from CROSSWALK_STORE_USER and CROSSWALK_STORE_PASSWORD.
    """
    from crosswalk.store.load import default_graph

    concordance = options.read(*inputs)
    graph = graph or default_graph(options.settings())
    count = concordance.load(graph=graph, **loading)
    say(concordance.tally)
    before, after = concordance.tally.triples_before, counted(count, "triple(s)")
    if loading["dry_run"]:
        show([f"A load would leave {after} in <{graph}>; it has {before:,}. Nothing was written."])
    else:
        say(f"The store counts {after} in <{graph}>. It had {before:,} before.")
    return DONE if concordance.tally.is_complete else IN_PART
