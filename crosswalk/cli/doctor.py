from __future__ import annotations

import click

from crosswalk.cli import options
from crosswalk.cli.console import DONE, IN_PART, say, show
from crosswalk.text.wording import columns


@click.command("doctor")
@click.option("--vocabulary", multiple=True, metavar="CODES", help="Only these, as in lcsh,stw.")
@options.text_or_json
@options.common_options
def command(vocabulary: tuple[str, ...], to: str) -> int:
    """Try every route of every vocabulary, and the DNB's services.

    The exit status is 3 if any of them fails.
    """
    from crosswalk.runs.doctor import try_routes
    from crosswalk.text.escaping import json_lines

    settings = options.settings()
    say("Asking the publishers, each at its own pace. This can take a minute or two.")
    results = try_routes(settings, options.comma_separated(vocabulary))
    if to == "json":
        show(json_lines([result._asdict() for result in results]))
    else:
        rows = [["vocabulary", "kind", "result", "detail", "setting to change", "URL"]]
        rows += [
            [
                r.vocabulary,
                r.kind,
                "ok" if r.ok else "FAILED",
                r.detail,
                "" if r.ok else r.setting,
                r.url,
            ]
            for r in results
        ]
        show(columns(rows))
    if all(result.ok for result in results):
        return DONE
    say("One working route for a vocabulary is enough. Settings go in a file given with --config.")
    return IN_PART
