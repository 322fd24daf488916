"""Where a network's places lie on the page."""

from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._model.network.parts import Network

_FLATTEST = 5.0  # a plan that is so many times longer than wide is stretched
_MOST_FOR_SPRINGS = 300  # places; that layout takes a time that grows as their square
_STOREY_GAP = 1.5  # times a storey's depth on the page
_SLANT = 0.45


class Positions(NamedTuple):
    xy: FloatArray  # a row for each place
    note: str  # on what is not to scale; empty if all is


def positions_of(network: Network) -> Positions:
    used = [bool(ends) for ends in network.ends_at]
    given = [place.position for place, is_used in zip(network.places, used, strict=True) if is_used]
    xy, note = np.zeros((len(used), 2)), "the layout is not to scale"
    if None in given:
        xy[used] = _invented(network)[used]
        return Positions(xy, note)
    xy[used], note = _projected(np.array(given))
    extents = np.ptp(xy[used], axis=0)
    if extents.max() == 0:
        return Positions(_invented(network), "the layout is not to scale")
    if 0 < _FLATTEST * extents.min() < extents.max():
        factor = extents.max() / extents.min() / _FLATTEST
        xy[:, extents.argmin()] *= factor
        note = note or (f"stretched {factor:.2g} times across" if factor > 1.05 else "")
    return Positions(xy, note)


def _projected(xyz: FloatArray) -> tuple[FloatArray, str]:
    """From above, unless places lie over each other."""
    x, y, z = xyz.T
    if len(np.unique(xyz[:, :2], axis=0)) == len(np.unique(xyz, axis=0)):
        return xyz[:, :2], ""
    if np.ptp(x) < np.ptp(y):
        x, y = y, x
    rise = float(np.diff(np.unique(z)).min())
    if np.ptp(y) == 0:
        scale = max(np.ptp(x) / np.ptp(z) / 1.5, 1.0)
        return np.column_stack((x, scale * z)), "a section" + ", with heights not to scale" * (
            scale > 1
        )
    depth = _SLANT * (y - y.min())
    lifted = depth + z / max(rise, np.ptp(z) / 200) * _STOREY_GAP * depth.max()
    return np.column_stack((x + depth, lifted)), "the levels are drawn apart, not to scale"


def _invented(network: Network) -> FloatArray:
    import networkx

    graph = networkx.Graph()
    graph.add_nodes_from(range(len(network.places)))
    usual = float(np.median([corridor.length for corridor in network.corridors]))
    for corridor in network.corridors:  # very unequal lengths would hide the short corridors
        graph.add_edge(*corridor.ends, weight=(corridor.length / usual) ** 0.5)
    first, *others = (min(part) for part in networkx.connected_components(graph))
    graph.add_edges_from(((first, other) for other in others), weight=3.0)
    is_small = len(graph) <= _MOST_FOR_SPRINGS
    layout = (
        networkx.kamada_kawai_layout(graph)
        if is_small
        else networkx.spectral_layout(graph, weight=None)
    )
    xy = np.array([layout[place] for place in graph])
    xy -= xy.mean(axis=0)
    return np.asarray(xy @ np.linalg.svd(xy, full_matrices=False)[2].T)  # its long axis lies flat
