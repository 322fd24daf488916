"""Fills a floor's tables from its problem and its mesh."""

import numpy as np

from hughes._arrays import FloatArray, IntArray, Records, starts_of
from hughes._floor import state
from hughes._floor.state import FloorState
from hughes._floor.transport import BLEND, COST, SPEED
from hughes._jit import new_records
from hughes._model.areas import LEVELS
from hughes._model.costs import INVERSE_SPEED, Cost, costs_at, is_constant
from hughes._model.delays import Delay, readiness
from hughes._model.floor.geometry import is_inside
from hughes._model.floor.mesh import FloorMesh
from hughes._model.floor.problem import COURANT_NUMBER, FloorProblem, Geometry
from hughes._model.parabolas import SAMPLES

#: A cost that is infinite at the jam density stops here, as if people saw 1 % of the free speed.
GREATEST_COST = 100.0

_LEAST_GAIN, _FULL_GAIN = 0.01, 0.45  # between these, the blend of `eikonal.py` rises from 0 to 1
_LEAST_DEPTH = 0.6 * COURANT_NUMBER  # spacings, at which a cell can still pass the greatest flow
_DELAY_PIECES = 2048
_HEADINGS = np.exp(1j * np.pi * np.arange(12) / 6)


def new_state(
    problem: FloorProblem, mesh: FloorMesh, spacing: float, keeps_maps: bool
) -> FloorState:
    count, (firsts, twins, edges, faces, corners) = len(mesh.points), _half_edges(mesh)
    portals = _portals(mesh)
    is_exit = portals["opening"] < len(problem.exits)
    exit_portals, room_portals = portals[is_exit], portals[~is_exit]
    room_portals["opening"] -= len(problem.exits)

    cells = new_records(state.Cell, count)
    for number, section in enumerate(problem.sections, start=1):
        cells["law"][is_inside(section.shape, mesh.points)] = number
    laws, curves = _laws(problem)
    cells["supply"] = laws["max_flow"][cells["law"]]
    true_areas = mesh.cell_areas()
    widths = _greatest_widths(firsts, faces, len(np.unique(mesh.outline)))
    widths += np.bincount(exit_portals["vertex"], exit_portals["width"], count) / 2
    # The caps of a thinner cell would throttle the flow. More than this would slow a wall's lane.
    cells["area"] = np.maximum(true_areas, _LEAST_DEPTH * spacing * widths)

    delays, by_delay = list[Delay](), dict[int, FloatArray]()

    def number_of(delay: Delay) -> int:
        known = next((n for n, other in enumerate(delays) if other is delay), len(delays))
        delays[known : known + 1] = [delay]
        return known

    for shape, people, delay in problem.groups:
        weights = _shares_in(mesh, shape, true_areas) * cells["area"]
        if delay is None:
            cells["pool"] += weights * (people / weights.sum())
        else:
            own = by_delay.setdefault(number_of(delay), np.zeros(count))
            own += weights * (people / weights.sum())
    later = sum(by_delay.values(), np.zeros(count))
    rooms = new_records(
        state.Opening,
        len(problem.rooms),
        people=[room.people for room in problem.rooms],
        capacity=[room.capacity for room in problem.rooms],
        delay=[number_of(room.delay) for room in problem.rooms],
    )
    tables = [np.column_stack(readiness(delay, _DELAY_PIECES)) for delay in delays]
    rows, in_areas = (
        starts_of(tables),
        (_shares_in(mesh, s, true_areas) for s in problem.area_shapes),
    )
    return FloorState(
        density=np.zeros(count),
        potential=np.zeros(count),
        previous=np.zeros(count),
        cells=cells,
        headings=new_records(
            state.VertexHeading,
            count,
            cost=curves[cells["law"], 0, COST],
            depth=np.minimum.reduceat(corners["height"], firsts[:-1]),
        ),
        normals=np.zeros((count, 2)),
        firsts=firsts.astype(np.uint32),
        edges=edges,
        twins=twins,
        faces=faces,
        corners=corners,
        order=np.arange(count, dtype=np.uint32),
        buckets=np.zeros(2 * count + 64, dtype=np.uint32),
        laws=laws,
        curves=curves,
        exits=new_records(state.Opening, len(problem.exits)),
        exit_portals=exit_portals,
        rooms=rooms,
        room_portals=room_portals,
        delays=new_records(state.DelayState, len(tables), row=rows[:-1], last_row=rows[1:] - 1),
        readiness=np.concatenate([np.zeros((0, 2)), *tables]),
        delayed=_as_shares(by_delay),
        pooled=np.flatnonzero(cells["pool"] + later),
        area_shares=_as_shares(dict(enumerate(in_areas))),
        later=later,
        congested=np.zeros(count * bool(problem.areas)),
        highest=np.zeros(count),
        exposure=np.zeros((count * keeps_maps, len(LEVELS) + 1)),
        clock=new_records(
            state.FloorClock, 1, spacing=spacing, mean_density=problem.people / true_areas.sum()
        ),
    )


def _shares_in(mesh: FloorMesh, shape: Geometry, areas: FloatArray) -> FloatArray:
    """Return each cell's share in a shape. One that is too small for any gets the nearest cell."""
    shares = mesh.covered(shape) / areas
    if not shares.any():
        offsets = mesh.points - shape.representative_point().coords[0]
        nearest = np.hypot(*offsets.T).argmin()
        shares[nearest] = min(shape.area / areas[nearest], 1.0)
    return shares


def _as_shares(amounts: dict[int, FloatArray]) -> Records:
    parts = [
        new_records(state.Share, len(own), vertex=own, owner=owner, amount=amounts[owner][own])
        for owner, own in zip(amounts, map(np.flatnonzero, amounts.values()), strict=True)
    ]
    every = new_records(state.Share, sum(map(len, parts)))
    return np.concatenate(parts, out=every) if parts else every


def _laws(problem: FloorProblem) -> tuple[Records, FloatArray]:
    """Tabulate each law. The constant cost only draws the zones, and inside them is Hughes' own."""
    every, shares = problem.speed_laws, np.append(SAMPLES, 1.0)
    cost = Cost(INVERSE_SPEED) if is_constant(problem.cost) else problem.cost
    curves = np.zeros((len(every), len(shares), 3))
    for table, law in zip(curves, every, strict=True):
        costs = costs_at(cost, law.flux, shares)
        is_unbounded = cost.kind == INVERSE_SPEED or costs[-1] > 1e9
        costs = np.where(costs > 0, costs, np.inf)  # a speed of 0 may round to below that
        table[:, COST] = costs.clip(max=GREATEST_COST if is_unbounded else np.inf) / law.free_speed
        table[:, SPEED] = law.speed(shares * law.jam_density)
        # The gain r v c' / c says how strongly a ripple in the density bends the flow.
        steepness = np.gradient(np.log(table[:, COST]), SAMPLES[1])
        gain = np.maximum.accumulate(shares * table[:, SPEED] / law.free_speed * steepness)
        table[:, BLEND] = np.interp(gain, (_LEAST_GAIN, _FULL_GAIN), (0, 1))
    laws = new_records(
        state.FloorLaw,
        len(every),
        jam_density=[law.jam_density for law in every],
        free_speed=[law.free_speed for law in every],
        critical=[law.flux.critical * law.jam_density for law in every],
        rows_per_density=[1 / (SAMPLES[1] * law.jam_density) for law in every],
        max_flow=[law.max_flow for law in every],
    )
    return laws, curves


def _half_edges(mesh: FloorMesh) -> tuple[IntArray, IntArray, Records, Records, Records]:
    """Return where each vertex's half-edges start, their twins, and their three tables."""
    z, count = mesh.points @ [1, 1j], len(mesh.points)
    own, first, second = (np.roll(mesh.triangles, -n, axis=1).ravel() for n in range(3))
    keys = np.sort(np.append(own * count + first, mesh.outline @ [1, count]))
    vertices, neighbours = np.divmod(keys, count)
    twins, left = (
        keys.searchsorted(neighbours * count + vertices),
        keys.searchsorted(own * count + first),
    )
    arms = z[neighbours] - z[vertices]
    near, far = z[first] - z[own], z[second] - z[own]
    faces = np.zeros(len(keys), complex)
    faces[left] = -1j * ((near + far) / 3 - near / 2)  # from the edge's middle to the centroid
    faces -= faces[twins]
    lengths = np.abs(arms)
    edges = new_records(state.HalfEdge, len(keys), neighbour=neighbours, length=lengths)
    face_table = new_records(state.Face, len(keys), x=faces.real, y=faces.imag)
    face_table["edge_x"], face_table["edge_y"] = arms.real, arms.imag

    corners = new_records(state.Corner, len(keys), before=np.arange(len(keys)), height=lengths)
    corners["ux"], corners["uy"] = -arms.imag / lengths, arms.real / lengths
    corners["before"][keys.searchsorted(own * count + second)] = left
    side = np.abs(far - near)
    along = (far - near) / side
    seen = near * along.conj()  # in the far side's frame
    for name, values in {
        "opposite": second,
        "ux": along.real,
        "uy": along.imag,
        "reciprocal": 1 / side,
        "foot": -seen.real,
        "height": -seen.imag,
        "least_slope": (-seen.real - side) / np.abs(far),
        "most_slope": -seen.real / np.abs(near),
    }.items():
        corners[name][left] = values
    return vertices.searchsorted(np.arange(count + 1)), twins, edges, face_table, corners


def _greatest_widths(firsts: IntArray, faces: Records, on_outline: int) -> FloatArray:
    """Return the greatest width across which each cell on the outline can send people on."""
    own, widths = faces[: firsts[on_outline]], np.zeros(len(firsts) - 1)
    across = np.outer(_HEADINGS.real, own["x"]) + np.outer(_HEADINGS.imag, own["y"])
    widths[:on_outline] = np.add.reduceat(across.clip(0), firsts[:on_outline], axis=1).max(axis=0)
    return widths


def _portals(mesh: FloorMesh) -> Records:
    """Give each end of an edge on an opening one half of that edge."""
    ends, openings = mesh.outline[mesh.openings >= 0], mesh.openings[mesh.openings >= 0]
    lengths = np.hypot(*(mesh.points[ends[:, 1]] - mesh.points[ends[:, 0]]).T)
    columns = {
        "vertex": ends.ravel(),
        "opening": openings.repeat(2),
        "width": lengths.repeat(2) / 2,
    }
    return new_records(state.Portal, ends.size, **columns)
