"""Covering a network with few paths. Every path after an island's first costs a hole."""

from collections.abc import Iterable, Iterator
from heapq import heapify, heappop, heappush
from itertools import chain

Neighbours = list[list[int]]
Path = list[int]


def covers(neighbours: Neighbours) -> Iterator[list[Path]]:
    rims = [island[-1] for island in _breadth_first(neighbours, range(len(neighbours)))]
    sweep = list(chain.from_iterable(_breadth_first(neighbours, rims)))
    yield _joins(neighbours, sweep)
    yield _walks(neighbours, sweep, hug=False)
    # On a lattice, the first step decides whether a walk winds across it or along it, and
    # nothing near the start tells which is which. So this walk starts the other way.
    mirrored = _breadth_first([others[::-1] for others in neighbours], rims)
    yield _walks(neighbours, list(chain.from_iterable(mirrored)), hug=True)


def _breadth_first(neighbours: Neighbours, starts: Iterable[int]) -> Iterator[list[int]]:
    """List each island, from the first of the starts that is in it."""
    seen = bytearray(len(neighbours))
    for start in starts:
        if seen[start]:
            continue
        seen[start] = True
        reached = [start]
        for node in reached:
            for other in neighbours[node]:
                if not seen[other]:
                    seen[other] = True
                    reached.append(other)
        yield reached


def _walks(neighbours: Neighbours, sweep: list[int], *, hug: bool) -> list[Path]:
    """Walk on from both ends of each path until it is stuck.

    A step goes to the neighbour with the fewest ways on, as in Warnsdorff's rule. To `hug`, it
    goes to the one that the walks came next to first, which keeps the open border short.
    """
    size = len(neighbours)
    ways = list(map(len, neighbours))
    met = [size] * size  # when a walk first came next to each node
    rank = [0] * size
    for place, node in enumerate(sweep):
        rank[node] = place
    taken = bytearray(size)
    clock = 0

    def take(node: int) -> None:
        nonlocal clock
        clock += 1
        taken[node] = True
        for other in neighbours[node]:
            ways[other] -= 1
            met[other] = min(met[other], clock)

    def preference(node: int) -> tuple[int, ...]:
        return (met[node], ways[node], rank[node]) if hug else (ways[node], rank[node])

    paths = []
    for start in sweep:
        if taken[start]:
            continue
        take(start)
        path = [start]
        for _ in range(2):
            path.reverse()
            while onward := [other for other in neighbours[path[-1]] if not taken[other]]:
                path.append(min(onward, key=preference))
                take(path[-1])
        paths.append(path[::-1])
    return paths


def _joins(neighbours: Neighbours, sweep: list[int]) -> list[Path]:
    """Join paths end to end, always at the end that has the fewest choices to spare.

    On chains and spurs, which are most of a real network, those choices are forced.
    """
    size = len(neighbours)
    choices = list(map(len, neighbours))  # how many neighbours are still the end of a path
    joined: Neighbours = [[] for _ in range(size)]
    far_end = list(range(size))

    def spare(node: int) -> int:
        return choices[node] + len(joined[node])

    waiting = [(spare(node), place, node) for place, node in enumerate(sweep)]
    heapify(waiting)
    clock = 0
    tried = bytearray(size)
    while waiting:
        node = heappop(waiting)[-1]
        if tried[node]:
            continue
        tried[node] = True
        while len(joined[node]) < 2:
            ends = [
                other
                for other in neighbours[node]
                if len(joined[other]) < 2 and other != far_end[node]
            ]
            if not ends:
                break
            other = min(ends, key=spare)
            one_end, other_end = far_end[node], far_end[other]
            far_end[one_end], far_end[other_end] = other_end, one_end
            for end, to in ((node, other), (other, node)):
                joined[end].append(to)
                choices[end] -= 1
                if len(joined[end]) == 2:
                    clock -= 1
                    for near in neighbours[end]:
                        if near not in joined[end] and not tried[near]:
                            choices[near] -= 1
                            heappush(waiting, (spare(near), clock, near))

    paths = []
    traced = bytearray(size)
    for node in sweep:
        if len(joined[node]) < 2 and not traced[node]:
            path = [node, *joined[node]]
            while path[-1] != far_end[node]:
                path.append(sum(joined[path[-1]]) - path[-2])
            traced[path[-1]] = True
            paths.append(path)
    return paths
