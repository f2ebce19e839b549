"""Reads a graph in any of the supported formats."""

from dataclasses import replace
from typing import Literal

import numpy as np

from colonnade.cg.problem import Reading
from colonnade.errors import notice
from colonnade.problems.gcp import dimacs, edge_list, graph6, matrix_market, names, neighbour_lists
from colonnade.problems.gcp.instance import Graph
from colonnade.problems.gcp.listing import Listing
from colonnade.source import Source

Layout = Literal["edges", "neighbours"]

_MARKED = (dimacs, matrix_market, graph6)
"""The formats that show in a file's first lines. DIMACS is first, because its binary form is not text."""


def recognises(source: Source) -> bool:
    return not source.is_zip and any(form.recognises(source) for form in (*_MARKED, neighbour_lists, edge_list))


def read(
    source: Source,
    header: bool | None = None,
    layout: Layout | None = None,
    similar_names: names.SimilarNames | None = None,
) -> tuple[Graph, Reading]:
    """Reads a graph. A repeated edge counts once, and loops and weights are ignored with a notice.

    conf/problem/gcp.yaml explains the settings. Where one is None, the file must show the answer.

    Raises:
        InputError: the file is malformed, ambiguous, cut short or past a size limit.
    """
    listing = _settle_names(source, _listing(source, header, layout), similar_names)
    skipped, edges = dict(listing.skipped), listing.edges
    loops = edges[:, 0] == edges[:, 1]
    if len(looped := np.unique(edges[loops, 0])):
        others = f" and {len(looped) - 1} more" if len(looped) > 1 else ""
        skipped[f"the loop at vertex {listing.labels[looped[0]]}{others}"] = "no colouring could satisfy a loop"
    for what, why in skipped.items():
        notice(f"{source.path}: ignoring {what}: {why}")
    graph = Graph.from_edges(len(listing.labels), edges[~loops], listing.labels)
    summary = f"{listing.form}; {graph.order:,} vertices and {graph.size:,} edges"
    summary += f"; skipped {', '.join(skipped)}" if skipped else ""
    return graph, Reading(summary, tuple({"what": what, "why": why} for what, why in skipped.items()))


def _listing(source: Source, header: bool | None, layout: Layout | None) -> Listing:
    form = None if layout else next((form for form in _MARKED if form.recognises(source)), None)
    if form is not None:
        if header is not None:
            raise source.error("problem.header applies only to edge lists, and this file is not one")
        return form.read(source)
    if layout == "neighbours" or (layout is None and neighbour_lists.recognises(source)):
        return neighbour_lists.read(source, header)
    listing = edge_list.read(source, header)
    if layout is None and (sign := edge_list.sign_of_neighbours(source, listing)):
        raise source.error(
            f"{sign}: add problem.layout=edges if each line is one edge, "
            "or problem.layout=neighbours if it is a vertex and its neighbours"
        )
    return listing


def _settle_names(source: Source, listing: Listing, similar_names: names.SimilarNames | None) -> Listing:
    if isinstance(listing.labels, range) or (pair := next(names.similar_pairs(listing.labels), None)) is None:
        return listing
    if similar_names is None:
        raise source.error(names.doubt(*pair))
    form = f"{listing.form}, with names such as {pair[0]!r} and {pair[1]!r}"
    if similar_names == "keep":
        return replace(listing, form=f"{form} kept apart")
    return Listing(f"{form} merged", *names.merged(listing.edges, listing.labels), listing.skipped)
