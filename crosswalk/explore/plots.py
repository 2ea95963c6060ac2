"""Pictures of a concordance, drawn with matplotlib."""

from __future__ import annotations

import io
import textwrap
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from crosswalk.errors import InputError
from crosswalk.explore.coverage import CoverageRow
from crosswalk.model import (
    BROAD,
    BROADER,
    CLOSE,
    EXACT,
    INEXACT,
    NARROW,
    NARROWER,
    OR,
    RELATED,
    UNSPECIFIED,
    Mapping,
)
from crosswalk.vocabularies.registry import Registry

# Colours that stay apart for colour-blind readers.
_RELATIONS = {
    EXACT: ("exact (ftae)", "#0072b2"),
    INEXACT: ("inexact (ftai)", "#009e73"),
    UNSPECIFIED: ("kind not known (ftaa)", "#9aa3ae"),
    OR: ("one of several (ftao)", "#e69f00"),
    RELATED: ("related (ftvb)", "#cc79a7"),
    BROADER: ("broader (ftob)", "#d55e00"),
    NARROWER: ("narrower (ftub)", "#56b4e9"),
    CLOSE: ("closeMatch", "#009e73"),
    "relatedMatch": ("relatedMatch", "#cc79a7"),
    BROAD: ("broadMatch", "#d55e00"),
    NARROW: ("narrowMatch", "#56b4e9"),
    "mappingRelation": ("mappingRelation", "#333333"),
}


class _NotebookFigure(Figure):
    """A figure that shows in a notebook by itself, without pyplot and its global state."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=100)
        return picture.getvalue()


def relations(mappings: list[Mapping], registry: Registry) -> Figure:
    _require_some(mappings)
    counts = Counter(
        (_name(mapping.vocabulary, registry), mapping.relation) for mapping in mappings
    )
    totals = Counter(_name(mapping.vocabulary, registry) for mapping in mappings)
    names = [name for name, _ in reversed(totals.most_common())]
    figure = _NotebookFigure(figsize=(8, 1.8 + 0.35 * len(names)), layout="constrained")
    axes = figure.subplots()
    left = [0] * len(names)
    for relation, (_, colour) in _RELATIONS.items():
        widths = [counts[name, relation] for name in names]
        bars = axes.barh(names, widths, left=left, color=colour)
        left = [start + width for start, width in zip(left, widths, strict=True)]
    axes.bar_label(bars, [f"{total:,}" for total in left], padding=3)
    axes.set(title="Mappings by vocabulary and relation", xlabel="Mappings", ylabel="Vocabulary")
    axes.set_xlim(0, max(left) * 1.1)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.spines[["top", "right"]].set_visible(False)
    _legend(figure, mappings)
    return figure


def coverage_heat_map(rows: list[CoverageRow], registry: Registry) -> Figure:
    shares = {(row.group, row.vocabulary): 100 * row.share for row in rows}
    if not shares:
        raise InputError("there are no subjects or places to plot")
    titles = {
        row.group: f"{row.group if str(row.group).isdigit() else ''} {row.name} ({row.records:,})"
        for row in rows
    }
    codes = list(dict.fromkeys(row.vocabulary for row in rows))
    figure = _NotebookFigure(
        figsize=(6 + 0.6 * len(codes), 2 + 0.26 * len(titles)), layout="constrained"
    )
    axes = figure.subplots()
    values = [[shares[group, code] for code in codes] for group in titles]
    image = _heat_map(axes, values, lambda x: "<1" if 0 < x < 1 else f"{x:.0f}")
    names = [_name(code, registry) if code else "Any" for code in codes]
    axes.set_xticks(range(len(codes)), names, rotation=40, ha="right")
    axes.set_yticks(range(len(titles)), titles.values(), size=9)
    axes.set(title="Linked records in percent", xlabel="Vocabulary", ylabel="Group (records)")
    figure.colorbar(image, label="Percent", shrink=0.8)
    return figure


def overlap(mappings: list[Mapping], registry: Registry) -> Figure:
    _require_some(mappings)
    concepts = defaultdict(set)
    for mapping in mappings:
        concepts[_name(mapping.vocabulary, registry)].add(mapping.concept)
    names = sorted(concepts, key=lambda name: (-len(concepts[name]), name))
    shared = [[len(concepts[row] & concepts[column]) for column in names] for row in names]
    figure = _NotebookFigure(
        figsize=(3.6 + 0.5 * len(names), 2.4 + 0.45 * len(names)), layout="constrained"
    )
    axes = figure.subplots()
    image = _heat_map(axes, shared, "{:,}".format)
    axes.set_xticks(range(len(names)), names, rotation=40, ha="right")
    axes.set_yticks(range(len(names)), names)
    axes.set(title="GND concepts mapped to both", xlabel="Vocabulary", ylabel="Vocabulary")
    figure.colorbar(image, label="GND concepts", ticks=MaxNLocator(integer=True), shrink=0.8)
    return figure


def neighbourhood(own: list[Mapping], mappings: list[Mapping], registry: Registry) -> Figure:
    """A concept, its targets, and the other GND concepts that share one of them."""
    concept = own[0]
    targets = {mapping.target: mapping for mapping in own}
    shared = [m for m in mappings if m.target in targets and m.concept != concept.concept]
    others = {mapping.concept: mapping for mapping in shared}
    height = max(len(targets), len(others))
    figure = _NotebookFigure(figsize=(9, 1.4 + 0.55 * height), layout="constrained")
    axes = figure.subplots()
    places = {concept.concept: (0.0, 0.5)}
    for x, column in ((1.0, targets), (2.0, others)):
        places |= {uri: (x, 1 - (i + 0.5) / len(column)) for i, uri in enumerate(column)}
    for mapping in own + shared:
        (x0, y0), (x1, y1) = places[mapping.concept], places[mapping.target]
        edge = x1 + (0.3 if x0 > x1 else -0.3)  # So that no line runs behind another target.
        axes.plot([x0, edge, x1], [y0, y1, y1], color=_RELATIONS[mapping.relation][1], lw=2)
    boxes = [(uri, _name(m.vocabulary, registry), m.label, "white") for uri, m in targets.items()]
    boxes += [
        (uri, f"GND {m.gnd or ''}", m.heading or "", "#e8eef7")
        for uri, m in ({concept.concept: concept} | others).items()
    ]
    for uri, title, label, fill in boxes:
        text = f"{title}\n{textwrap.shorten(label, 44, placeholder=' …')}"
        box = {"boxstyle": "round", "facecolor": fill, "edgecolor": "#9aa3ae"}
        axes.text(*places[uri], text, ha="center", va="center", size=9, bbox=box, parse_math=False)
    axes.set(xlim=(-0.4, 2.4 if others else 1.5), ylim=(0, 1))
    axes.set_title(f"The neighbourhood of {concept.heading or concept.gnd}", parse_math=False)
    axes.set_axis_off()
    _legend(figure, own + shared)
    return figure


def _heat_map(
    axes: Axes, values: Sequence[Sequence[float]], label: Callable[[float], str]
) -> AxesImage:
    highest = max(map(max, values)) or 1
    for y, row in enumerate(values):
        for x, value in enumerate(row):
            colour = "white" if value > 0.6 * highest else "black"
            axes.text(x, y, label(value), ha="center", va="center", color=colour, size=8)
    return axes.imshow(values, cmap="Blues", vmin=0, vmax=highest, aspect="auto")


def _require_some(mappings: list[Mapping]) -> None:
    if not mappings:
        raise InputError("there are no mappings to plot")


def _name(code: str | None, registry: Registry) -> str:
    vocabulary = registry.get(code)
    return vocabulary.name if vocabulary else (code or "other").replace("$", r"\$")


def _legend(figure: Figure, mappings: list[Mapping]) -> None:
    used = {mapping.relation for mapping in mappings}
    handles = [
        Line2D([], [], color=colour, lw=6, label=label)
        for relation, (label, colour) in _RELATIONS.items()
        if relation in used
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)
