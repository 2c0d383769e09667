"""The logic of a system, in which one event may feed several gates. It holds no probability.

Parts that share an event are not independent. But once we know whether that event has happened,
it drops out of the tree, and the rest are independent again. So a tree is taken apart into
independent parts where it can be, and into cases where it cannot.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from fragkit.errors import InputError

Events = frozenset[int]
_MOST_CASES = 20_000  # Their number can double with each shared event.


class Gate(NamedTuple):
    """Parts in ``"series"`` or in ``"parallel"``, or one ``"event"``. Events go by number."""

    arrangement: str
    parts: tuple[Gate, ...]
    events: Events


NEVER, ALWAYS = Gate("series", (), frozenset()), Gate("parallel", (), frozenset())


class Case(NamedTuple):
    """All of `failed` has failed, none of some other parts has, and `rest` is left of the tree.

    Its probability is that of `failed`, less that of `failed_and_more`.
    """

    failed: Gate
    failed_and_more: Gate
    rest: Gate


def gate(arrangement: str, parts: Iterable[Gate]) -> Gate:
    """The simplest gate over `parts`, some of which may be known to fail or to stand."""
    idle, decisive = (NEVER, ALWAYS) if arrangement == "series" else (ALWAYS, NEVER)
    kept = tuple(dict.fromkeys(part for part in parts if part != idle))
    if decisive in kept:
        return decisive
    return kept[0] if len(kept) == 1 else Gate(arrangement, kept, _union(p.events for p in kept))


class FaultTree:
    """How the events of one system are correlated, and how each of its gates comes apart.

    Parameters
    ----------
    stated
        The correlation and the events of the system, and of each system inside it. Two events have
        the highest correlation of any that holds both.
    names
        The name of each event that has one, for a message.
    """

    def __init__(self, stated: Sequence[tuple[float, Events]], names: Mapping[int, str]) -> None:
        # For each correlation, from the lowest: the cluster of events that have at least that.
        self.clusters = {
            level: _clusters([events for rho, events in stated if rho >= level], level, names)
            for level in sorted({rho for rho, _ in stated})
        }
        layers = [of for rho, of in self.clusters.items() if 0 < rho < 1]
        factors = ({of[n] for of in layers if n in of} for n in _union(layers))
        self.depth = max(map(len, factors), default=0)  # The most common factors of any event.
        self._steps: dict[tuple[Gate, float], tuple[list[Gate], list[Case]]] = {}
        self._cases = 0

    def correlation(self, whole: Gate) -> float:
        """The least correlation between any two of the events of `whole`."""
        if len(whole.events) == 1:
            return 1.0
        one = min(whole.events)
        held = (
            rho for rho, of in self.clusters.items() if whole.events <= of.get(one, frozenset())
        )
        return max(held)

    def taken_apart(self, whole: Gate, known: float) -> tuple[list[Gate], list[Case]]:
        """A gate's independent parts or else its cases, given what events share up to `known`."""
        if (whole, known) not in self._steps:
            self._steps[whole, known] = self._take_apart(whole, known)
        return self._steps[whole, known]

    def _take_apart(self, whole: Gate, known: float) -> tuple[list[Gate], list[Case]]:
        # Events with a higher correlation still depend on each other, and are settled together.
        closer = next((of for rho, of in self.clusters.items() if rho > known), {})
        uses = [
            {closer.get(n, frozenset([n])): None for n in sorted(part.events)}
            for part in whole.parts
        ]
        if len(groups := _linked(uses)) > 1:
            return [gate(whole.arrangement, (whole.parts[n] for n in each)) for each in groups], []
        counts = Counter(cluster for used in uses for cluster in used)
        most = max(counts.values())
        busiest = [cluster for cluster, count in counts.items() if count == most]
        # The middle one cuts a chain of shared events in half.
        return [], list(self._settle(whole, busiest[len(busiest) // 2], ALWAYS, NEVER))

    def _settle(self, rest: Gate, cluster: Events, failed: Gate, stood: Gate) -> Iterator[Case]:
        """The cases that leave no event of `cluster` in the tree."""
        if not rest.events & cluster:
            self._cases += 1
            if self._cases > _MOST_CASES:
                raise InputError(
                    f"the shared events of this system make over {_MOST_CASES:,} cases. Gather "
                    "events that always appear together into one named system, or split the tree"
                )
            yield Case(failed, gate("parallel", [failed, stood]), rest)
            return
        piece = rest
        while not piece.events <= cluster:
            piece = next(part for part in piece.parts if part.events & cluster)
        more_failed, more_stood = gate("parallel", [failed, piece]), gate("series", [stood, piece])
        yield from self._settle(_with(rest, piece, ALWAYS), cluster, more_failed, stood)
        yield from self._settle(_with(rest, piece, NEVER), cluster, failed, more_stood)


def _with(whole: Gate, piece: Gate, outcome: Gate) -> Gate:
    """`whole`, with `outcome` wherever it had `piece`."""
    if whole == piece:
        return outcome
    if not piece.events <= whole.events:
        return whole
    return gate(whole.arrangement, (_with(part, piece, outcome) for part in whole.parts))


def _clusters(groups: list[Events], level: float, names: Mapping[int, str]) -> dict[int, Events]:
    """Each event's cluster. One common factor can serve it only if all its pairs are correlated."""
    clusters: dict[int, Events] = {}
    for numbers in _linked(groups):
        overlapping = [groups[n] for n in numbers]
        cluster = _union(overlapping)
        if cluster not in overlapping:
            partners = {n: _union(g for g in overlapping if n in g) for n in sorted(cluster)}
            if (apart := min(partners.values(), key=len)) != cluster:
                link = next(n for n in sorted(apart) if not partners[n] <= apart)
                raise InputError(
                    f"{names[link]!r} is in two systems with a correlation of {level:g} or more, "
                    "whose other elements have less with each other, and no common factor gives "
                    "that. Give those systems and the one that joins them the same correlation, "
                    f"or take {names[link]!r} out of them into a gate with the lower one"
                )
        clusters |= dict.fromkeys(cluster, cluster)
    return clusters


def _linked(collections: Sequence[Iterable[object]]) -> list[list[int]]:
    """The positions of the collections, in groups that have no member in common."""
    from scipy.cluster.hierarchy import DisjointSet  # Slow to load, and only systems need it.

    groups, first = DisjointSet(range(len(collections))), dict[object, int]()
    for position, members in enumerate(collections):
        for earlier in {first.setdefault(member, position) for member in members}:
            groups.merge(earlier, position)
    return sorted(map(sorted, groups.subsets()))


def _union(collections: Iterable[Iterable[int]]) -> Events:
    return frozenset().union(*collections)
