"""Which exits people head for on a floor, and the zones between which nobody crosses.

As on a line, people head for the open exits. Where they can reach none, they head for those that
will open. Under the constant cost and in the prescribed mode, each vertex belongs to one exit's
zone, and people weigh the congestion only within it.
"""

import numpy as np

from hughes._arrays import FloatArray, IntArray, Records
from hughes._floor.eikonal import march
from hughes._floor.state import NOWHERE, FloorState
from hughes._floor.transport import COST
from hughes._model.costs import is_constant
from hughes._model.floor.geometry import is_inside
from hughes._model.floor.mesh import FloorMesh
from hughes._model.floor.problem import FloorProblem
from hughes._model.problem import is_open, will_open
from hughes._rules.agenda import filled_agenda


class FloorRouter:
    def __init__(self, problem: FloorProblem, mesh: FloorMesh, floor: FloorState) -> None:
        self.problem, self.floor, count = problem, floor, len(mesh.points)
        self.portals = floor.exit_portals.copy()
        self.penalties = np.array([exit.penalty for exit in problem.exits])
        self.free = np.full(count, NOWHERE)
        self.is_zoned = problem.zones is not None or is_constant(problem.cost)
        self.unbarred = [table.copy() for table in self._barred] if self.is_zoned else []
        on_exits = mesh.outline[(mesh.openings >= 0) & (mesh.openings < len(problem.exits))]
        self.normals = (-1j * np.diff((mesh.points @ [1, 1j])[on_exits])).repeat(2)
        self.zones = self.free.copy()
        for number, shape in (problem.zones or {}).items():
            self.zones[is_inside(shape, mesh.points)] = number
        #: The vertices in a prescribed zone that no way joins to the zone's exit.
        self.stranded = np.zeros(count, bool)
        if problem.zones:
            is_connected = self._label(self.penalties, self.free) != NOWHERE
            is_astray = self._label(self.penalties, self.zones) == NOWHERE
            self.stranded = is_astray & is_connected & (self.zones != NOWHERE)
            self.zones[is_astray] = NOWHERE

    @property
    def _barred(self) -> tuple[Records, ...]:
        return self.floor.edges, self.floor.faces, self.floor.corners

    def route(self, t: float) -> None:
        """Solve for the potential afresh, with the exits as they stand from `t` on."""
        floor, exits = self.floor, self.problem.exits
        are_open = np.array([is_open(exit, t) for exit in exits])
        are_coming = np.array([will_open(exit, t) for exit in exits])
        penalties = np.where(are_open, self.penalties, np.inf)
        at_portals = penalties[self.portals["opening"]]
        if are_coming.any():
            is_served = self._label(penalties, self.free) != NOWHERE
            is_awaited = are_coming[self.portals["opening"]] & ~is_served[self.portals["vertex"]]
            at_portals[is_awaited] = self.penalties[self.portals["opening"][is_awaited]]
        if self.is_zoned:
            # A zone keeps its exit when that is shut, and others take it only as a last resort.
            resort = self.penalties.max() + 2 * self.problem.longest_walk
            is_kept = np.isin(self.portals["opening"], list(self.problem.zones or ()))
            at_portals[is_kept & np.isinf(at_portals)] = resort
            labels = self._label_from(at_portals, self.zones)
            is_own = labels[self.portals["vertex"]] == self.portals["opening"]
            is_own &= np.isfinite(at_portals)
            at_portals = np.where(is_own, self.penalties[self.portals["opening"]], np.inf)
            self._bar(labels)
        floor.exits["penalty"] = self.penalties
        is_used = np.isfinite(at_portals) & are_open[self.portals["opening"]]
        floor.exit_portals["width"] = widths = self.portals["width"] * is_used
        floor.cells["exit_width"] = np.bincount(self.portals["vertex"], widths, len(floor.cells))
        self._march(at_portals, self.free)
        floor.clock["sort_due"] = 0

    def _label(self, penalties: FloatArray, zones: IntArray) -> IntArray:
        return self._label_from(penalties[self.portals["opening"]], zones)

    def _label_from(self, at_portals: FloatArray, zones: IntArray) -> IntArray:
        """Return each vertex's nearest exit on foot, through the empty floor."""
        floor, costs = self.floor, self.floor.headings["cost"].copy()
        for table, unbarred in zip(self._barred, self.unbarred, strict=False):
            table[:] = unbarred
        floor.headings["cost"] = floor.curves[floor.cells["law"], 0, COST]
        self._march(at_portals, zones)
        floor.headings["cost"] = costs
        return floor.headings["exit"].astype(np.int64)

    def _march(self, at_portals: FloatArray, zones: IntArray) -> None:
        """Solve from the exits' portals, each of which has a penalty that may be infinite."""
        headings, vertices, exits = (
            self.floor.headings,
            self.portals["vertex"],
            self.portals["opening"],
        )
        is_seed = np.isfinite(at_portals) & (
            (zones[vertices] == NOWHERE) | (zones[vertices] == exits)
        )
        dearest_first = np.flatnonzero(is_seed)[(-at_portals[is_seed]).argsort(kind="stable")]
        headings["penalty"], headings["own_exit"] = np.inf, NOWHERE
        headings["penalty"][vertices[dearest_first]] = at_portals[dearest_first]
        headings["own_exit"][vertices[dearest_first]] = exits[dearest_first]
        normals = np.zeros(len(headings), complex)
        np.add.at(normals, vertices[is_seed], self.normals[is_seed])
        normals /= np.abs(normals).clip(1e-300)
        self.floor.normals[:] = np.column_stack((normals.real, normals.imag))
        march(self.floor, filled_agenda(headings["penalty"]), zones, np.zeros(len(headings), bool))

    def solved(self) -> FloorState:
        """Return a copy of the state in which the potential has no lag behind the crowd."""
        headings = self.floor.headings.copy()
        floor = self.floor._replace(headings=headings, potential=np.empty(len(headings)))
        march(floor, filled_agenda(headings["penalty"]), self.free, np.zeros(len(headings), bool))
        return floor

    def _bar(self, labels: IntArray) -> None:
        """Cut the half-edges between zones, and the triangles that have one."""
        edges, faces, corners = self._barred
        own = labels.repeat(np.diff(self.floor.firsts).astype(int))
        is_crossing = labels[edges["neighbour"]] != own
        edges["length"][is_crossing] = np.inf
        faces["x"][is_crossing] = faces["y"][is_crossing] = 0.0
        is_cut = is_crossing | (labels[corners["opposite"]] != own)
        corners["least_slope"][is_cut] = corners["most_slope"][is_cut] = 0.0
