"""Where a network's places, and the bends of its corridors, lie on the page."""

from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np

from hughes._arrays import FloatArray, starts_of
from hughes._model.network.parts import Network

_FLATTEST = 5.0  # a plan that is so many times longer than wide is stretched
_MOST_FOR_SPRINGS = 300  # places; that layout takes a time that grows as their square
_PIVOTS = 20
_MOST_LEVELS_APART = 6  # more are drawn as a section
_STOREY_GAP = 1.6  # times a storey's depth on the page
_SLANT = 0.45
_INVENTED = "the layout is not to scale"


class Positions(NamedTuple):
    xy: FloatArray  # a row for each place
    bends: list[FloatArray]  # for each corridor
    note: str  # on what is not to scale; empty if all is


def are_given(network: Network) -> bool:
    ends = zip(network.places, network.ends_at, strict=True)
    given = {place.position for place, is_used in ends if is_used}
    return None not in given and len(given) > 1


def positions_of(network: Network) -> Positions:
    used = [bool(ends) for ends in network.ends_at]
    given = [place.position for place, is_used in zip(network.places, used, strict=True) if is_used]
    bends = [corridor.bends for corridor in network.corridors]
    if not are_given(network):
        return Positions(_invented(network), [np.zeros((0, 2))] * len(bends), _INVENTED)
    every, note = _projected(
        np.array([*given, *(bend for own in bends for bend in own)]), len(given)
    )
    extents = np.ptp(every, axis=0)
    if 0 < _FLATTEST * extents.min() < extents.max() and not note:
        factor = extents.max() / extents.min() / _FLATTEST
        every[:, extents.argmin()] *= factor
        note = f"stretched {factor:.2g} times across" if factor > 1.05 else ""
    xy = np.tile(every[0], (len(used), 1))
    xy[used], *parts = np.split(every, len(given) + starts_of(bends)[:-1])
    return Positions(xy, parts, note)


def _projected(xyz: FloatArray, places: int) -> tuple[FloatArray, str]:
    """Project from above, unless some of the first rows, the `places`, lie over each other."""
    x, y, z = xyz.T
    if len(np.unique(xyz[:places, :2], axis=0)) == len(np.unique(xyz[:places], axis=0)):
        return xyz[:, :2], ""
    if np.ptp(x) < np.ptp(y):
        x, y = y, x
    levels = np.unique(z[:places])
    depth = _SLANT * (y - y.min())
    if np.ptp(y) > 0 and len(levels) <= _MOST_LEVELS_APART + 1:
        lifted = depth + np.interp(z, levels, range(len(levels))) * _STOREY_GAP * depth.max()
        return np.column_stack((x + depth, lifted)), "the levels are drawn apart, not to scale"
    if np.ptp(x) == 0:
        return np.column_stack((x, z)), "a section"
    tallness = np.clip(len(levels) / 8, 0.5, 3.5)  # its height over its width
    heights = (z - z.min()) / np.ptp(z) * tallness * np.ptp(x + depth)
    return np.column_stack((x + depth, heights)), "a section, with heights not to scale"


def _invented(network: Network) -> FloatArray:
    from scipy.sparse import csgraph, dok_array

    graph: Any = dok_array((len(network.places),) * 2)
    usual = float(np.median([corridor.length for corridor in network.corridors]))
    for corridor in network.corridors:  # very unequal lengths would hide the short corridors
        graph[corridor.ends] = graph[corridor.ends[::-1]] = (corridor.length / usual) ** 0.5
    first, *others = np.unique(csgraph.connected_components(graph)[1], return_index=True)[1]
    graph[first, others] = graph[others, first] = 3.0
    if len(network.places) <= _MOST_FOR_SPRINGS and find_spec("networkx"):
        import networkx

        layout = networkx.kamada_kawai_layout(networkx.from_scipy_sparse_array(graph))
        xy = np.array(list(layout.values()))
    else:
        xy = _by_pivots(graph.tocsr())
    xy -= xy.mean(axis=0)
    return np.asarray(xy @ np.linalg.svd(xy, full_matrices=False)[2].T)  # its long axis lies flat


def _by_pivots(graph: Any) -> FloatArray:
    """Lay out a graph by its distances from a few places (Brandes and Pich 2006)."""
    from scipy.sparse.csgraph import dijkstra

    rows = [dijkstra(graph, indices=0)]
    while len(rows) < _PIVOTS:
        rows.append(dijkstra(graph, indices=np.min(rows, axis=0).argmax()))
    squares = np.array(rows).T ** 2
    squares -= squares.mean(axis=0)
    vectors, sizes, _ = np.linalg.svd(
        squares - squares.mean(axis=1, keepdims=True), full_matrices=False
    )
    return np.asarray(vectors[:, :2] * np.sqrt(sizes[:2]))
