"""The road network that `traffic` and `traffic-equilibrium` share: its tables, and their checks."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any

import pandas as pd

from ....data.errors import InputProblem, suggestion
from ....data.tables.dataset import Dataset
from ....data.tables.geography import LAT, LON
from ....data.tables.schema import Column, Table, key
from ..goals.tables import reserved_names
from . import projects
from .names import warn_of_mistyped_nodes
from .spelling import other_reading, quoted, route_links

Pair = tuple[str, str]  # origin, destination

_PLACES = ("links.from", "links.to", "nodes")
_OBJECTIVES = ("cost", "time", "beckmann")


def _figure(name: str, description: str, unit: str = "", default: float | None = None) -> Column:
    return Column(name, description, unit=unit, optional=default is None, default=default, minimum=0)


# Both models take them, so that one workbook serves both.
SETTINGS = (
    Column(
        "cost_weight",
        "For the equilibrium: the time that drivers would give to save a unit of cost",
        default=0,
        minimum=0,
    ),
    Column(
        "distance_weight",
        "For the equilibrium: the same for a unit of length",
        default=0,
        minimum=0,
        is_addition=True,
    ),
    Column(
        "unreachable",
        "What becomes of trips that have no path",
        "choice",
        default="refuse",
        choices=("refuse", "skip"),
        is_addition=True,
    ),
    Column(
        "gap", "For the equilibrium: the relative gap at which to stop", default=1e-6, above=0, maximum=0.1
    ),
    Column(
        "planned",
        "For the equilibrium: whether to solve the plan for comparison; auto does on small networks",
        "choice",
        default="auto",
        choices=("auto", "yes", "no"),
    ),
)
TABLES = (
    Table(
        "links",
        "The roads. Links are one-way, and may be parallel.",
        (key("link", "The link's name"),),
        (
            key("from", "The node where it starts"),
            key("to", "The node where it ends"),
            _figure("time", "Its travel time in free flow, if that is not length / speed"),
            _figure("length", "Its length"),
            _figure("speed", "Its speed, in units of length for each unit of time"),
            _figure("cost", "The cost of one trip along it", default=0),
            _figure("capacity", "The flow that it can carry, background included; blank for no limit"),
            _figure("background", "The local traffic that is on it already", default=0),
            _figure("max_capacity", "Planned assignment: its capacity if background exceeds capacity"),
            _figure("congested_time", "Planned assignment: its time if background exceeds capacity"),
            _figure("b", "Equilibrium: the share by which its time has grown at capacity", default=0.15),
            _figure("power", "Equilibrium: the power of flow / capacity in its time", default=4),
            projects.COLUMN,
        ),
    ),
    Table(
        "trips",
        "The traffic to assign. Trips that end where they start use no link.",
        (key("origin", "From", *_PLACES), key("destination", "To", *_PLACES)),
        (Column("trips", "How many, in the unit of capacity", minimum=0),),
    ),
    Table(
        "nodes",
        "Where the nodes are, and which may not be crossed. A node need not be listed.",
        (key("node", "The node's name"),),
        (
            Column("x", "Its position, eastwards", optional=True),
            Column("y", "Its position, northwards", optional=True),
            Column("through", "Whether a path may cross it", "flag", default=True),
            LON,
            LAT,
        ),
        optional=True,
    ),
    Table(
        "routes",
        "A pair that has routes here may take only those.",
        (key("route", "The route's name"),),
        (Column("links", "Its links in order, separated by spaces", "text"),),
        optional=True,
    ),
    Table(
        "checkpoints",
        "The places where noise counts, and the links that are heard there.",
        (key("checkpoint", "The checkpoint's name"), key("link", "A link heard there", "links")),
        (
            Column(
                "barrier_db", "How much a barrier lowers that link's noise", unit="dB", default=0, minimum=0
            ),
        ),
        optional=True,
    ),
    projects.TABLE,
)


@dataclass(frozen=True)
class Route:
    name: str
    links: tuple[str, ...]


def link_ends(dataset: Dataset) -> dict[str, Pair]:
    """Each link's from and to."""
    links = dataset["links"]
    ends = zip(links["from"].tolist(), links["to"].tolist(), strict=True)
    return dict(zip(dataset.keys("links"), ends, strict=True))


def link_times(dataset: Dataset) -> dict[str, float]:
    """Each link's time in free flow."""
    return {
        link.link: link.length / link.speed if math.isnan(link.time) else link.time
        for link in dataset.rows("links")
    }


def no_through(dataset: Dataset) -> set[str]:
    """The nodes where a path may only start or end."""
    return {node.node for node in dataset.rows("nodes") if not node.through}


def _needing_paths(dataset: Dataset) -> pd.DataFrame:
    trips = dataset["trips"]
    return trips[(trips["trips"] > 0) & (trips["origin"] != trips["destination"])]


def travelling(dataset: Dataset) -> pd.DataFrame:
    """The rows of `trips` that are assigned to paths."""
    trips = _needing_paths(dataset)
    return trips.drop([row.Index for row in _stranded(dataset)]) if _skips(dataset) else trips


def _skips(dataset: Dataset) -> bool:
    return dataset.settings.get("unreachable") == "skip"


def skipped(dataset: Dataset) -> dict[str, pd.DataFrame]:
    """The result table `unreachable`, if any trips were left out."""
    rows = sorted(row.Index for row in _stranded(dataset)) if _skips(dataset) else []
    return {"unreachable": dataset["trips"].loc[rows].reset_index(drop=True)} if rows else {}


def idle(dataset: Dataset) -> pd.DataFrame:
    """The rows of `trips` that join two places but have no trips."""
    trips = dataset["trips"]
    empty = trips[trips["trips"] == 0]
    return empty[empty["origin"] != empty["destination"]]


def demand(dataset: Dataset) -> dict[Pair, float]:
    """The trips that need a path, by pair."""
    trips = travelling(dataset)
    pairs = zip(trips["origin"].tolist(), trips["destination"].tolist(), strict=True)
    return dict(zip(pairs, trips["trips"].tolist(), strict=True))


def listed_routes(dataset: Dataset) -> dict[Pair, list[Route]]:
    """The rows of `routes`, by the pair that each joins. A route may use a link more than once."""
    ends = link_ends(dataset)
    listed: dict[Pair, list[Route]] = {}
    for row in dataset.rows("routes"):
        links = route_links(row.links, ends)
        listed.setdefault((ends[links[0]][0], ends[links[-1]][1]), []).append(Route(row.route, links))
    return listed


def checkpoint_weights(dataset: Dataset) -> dict[str, dict[str, float]]:
    """For each checkpoint, the equivalent volume of one vehicle on each of its links."""
    weights: dict[str, dict[str, float]] = {}
    for row in dataset.rows("checkpoints"):
        weights.setdefault(row.checkpoint, {})[row.link] = 10 ** (-row.barrier_db / 10)
    return weights


def links_leaving(ends: dict[str, Pair]) -> dict[str, list[tuple[str, str]]]:
    """For each node, the links that start there, each with its other end."""
    leaving: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for link, (tail, head) in ends.items():
        leaving[tail].append((link, head))
    return leaving


def reachable(
    starts: Collection[str], leaving: dict[str, list[tuple[str, str]]], barred: Collection[str]
) -> set[str]:
    """The nodes at which a path from one of `starts` can end without crossing a barred node."""
    reached, waiting = set(starts), list(starts)
    while waiting:
        for _, head in leaving.get(waiting.pop(), ()):
            if head not in reached:
                reached.add(head)
                if head not in barred:
                    waiting.append(head)
    return reached


def check(dataset: Dataset) -> Iterator[InputProblem]:
    """What both models need of the network."""
    ends, barred = link_ends(dataset), no_through(dataset)
    yield from _check_links(dataset)
    yield from projects.check(dataset)
    yield from reserved_names(dataset, "checkpoints", "checkpoint")
    for row in dataset.rows("checkpoints"):
        if row.checkpoint in _OBJECTIVES or (row.checkpoint == "construction" and dataset.has("projects")):
            message = f"'{row.checkpoint}' is the name of an objective; choose another"
            yield dataset.problem("checkpoints", row.Index, "checkpoint", message)
    trips = demand(dataset) if dataset.has("routes") else {}
    for route in dataset.rows("routes"):
        links = route_links(route.links, ends)
        name = other_reading(route.links, ends)
        doubt = name and f"'{name}' is read as several links; write {quoted(name)} for the link of that name"
        if doubt:
            dataset.warn(dataset.problem("routes", route.Index, "links", doubt))
        if fault := _route_fault(links, ends, barred):
            yield dataset.problem("routes", route.Index, "links", f"{fault}; {doubt}" if doubt else fault)
        elif (pair := (ends[links[0]][0], ends[links[-1]][1])) not in trips:
            message = f"this route is unused, since no trips go from {pair[0]} to {pair[1]}"
            dataset.warn(dataset.problem("routes", route.Index, "links", message))
    linked = {node for pair in ends.values() for node in pair}
    for node in dataset.rows("nodes"):
        if node.node not in linked:
            dataset.warn(dataset.problem("nodes", node.Index, "node", f"no link touches '{node.node}'"))
    warn_of_mistyped_nodes(dataset)
    if all(linked):  # a link with a blank end would make false gaps
        yield from _check_paths(dataset, ends, barred)


def _check_links(dataset: Dataset) -> Iterator[InputProblem]:
    overruled = []
    for link in dataset.rows("links"):
        if not math.isnan(link.time):
            if link.speed > 0 and not math.isclose(link.time, link.length / link.speed, rel_tol=1e-3):
                overruled.append(link.Index)
        elif math.isnan(link.length) or math.isnan(link.speed):
            message = f"expected a time for link '{link.link}', or both a length and a speed"
            yield dataset.problem("links", link.Index, "time", message)
        elif link.speed == 0:
            yield dataset.problem("links", link.Index, "speed", "expected a speed above 0, or a time")
    if overruled:
        others = f" (also on {len(overruled) - 1} more)" if len(overruled) > 1 else ""
        message = f"the speed is ignored, since the link has a time{others}"
        dataset.warn(dataset.problem("links", overruled[0], "speed", message))


def _route_fault(links: tuple[str, ...], ends: dict[str, Pair], barred: set[str]) -> str:
    if not links:
        return "expected the names of links, separated by spaces"
    for link in links:
        if link not in ends:
            return f"unknown link '{link}'; expected names from links, separated by spaces{suggestion(link, ends)}"
    for link, following in pairwise(links):
        node = ends[link][1]
        if node != ends[following][0]:
            return f"'{link}' ends at {node}, but '{following}' starts at {ends[following][0]}"
        if node in barred:
            return f"this route crosses {node}, which has through = no"
    return ""


def _not_by_hub(trips: pd.DataFrame, ends: dict[str, Pair], barred: set[str]) -> pd.DataFrame:
    """The trips with no way through the busiest junction. Two searches thus spare most origins their own."""
    leaving = links_leaving(ends)
    hub = sorted(leaving.keys() - barred, key=lambda node: (len(leaving[node]), node))[-1:]
    entering = links_leaving({link: (head, tail) for link, (tail, head) in ends.items()})
    to_hub, from_hub = reachable(hub, entering, barred), reachable(hub, leaving, barred)
    return trips[~(trips["origin"].isin(to_hub) & trips["destination"].isin(from_hub))]


def _stranded(dataset: Dataset) -> list[Any]:
    """The rows of `trips` that have no path. A sound listed route is itself one, so needs no rule of its own."""
    if dataset.built is None:
        dataset.built = list(_search_for_stranded(dataset))
    return list(dataset.built)


def _search_for_stranded(dataset: Dataset) -> Iterator[Any]:
    unbuilt, barred = projects.unbuilt_links(dataset), no_through(dataset)
    ends = {link: pair for link, pair in link_ends(dataset).items() if link not in unbuilt}
    leaving, wanted = links_leaving(ends), defaultdict(list)
    row: Any
    for row in _not_by_hub(_needing_paths(dataset), ends, barred).itertuples():
        wanted[row.origin].append(row)
    for origin, rows in wanted.items():
        reached = reachable([origin], leaving, barred)
        yield from (row for row in rows if row.destination not in reached)


def _check_paths(dataset: Dataset, ends: dict[str, Pair], barred: set[str]) -> Iterator[InputProblem]:
    if not (stranded := _stranded(dataset)):
        return
    if _skips(dataset):
        total = sum(row.trips for row in stranded)
        dataset.warn(f"{total:g} trips have no path and are left out; see the table unreachable")
        return
    leaving = links_leaving(ends)
    for origin, rows in groupby(stranded, lambda row: row.origin):
        if_built, if_crossed = reachable([origin], leaving, barred), reachable([origin], leaving, ())
        for row in rows:
            why = "links are one-way"
            if row.destination in if_built:
                why = "every way takes a project that is not built"
            elif row.destination in if_crossed:
                why = "every way crosses a node with through = no"
            message = f"no path leads from {origin} to {row.destination} for its {row.trips:g} trips ({why})"
            yield dataset.problem("trips", row.Index, "trips", message)
