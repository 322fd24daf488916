"""What the grids of a corridor and of a facility share."""

from typing import NamedTuple

#: In a dense crowd, a self-consistent xi trembles by a few cells at every merge.
JITTER_CELLS = 4
#: Cells below this share of the densest are emptied.
NEGLIGIBLE = 1e-25

# Compiled code ignores Ctrl-C, so it returns after about this many cell updates.
_UPDATES_PER_CALL = 50_000_000
_CELLS_PER_MESH = 500  # that cost as much as a mesh's share of a step


class GridSettings(NamedTuple):
    cells: int
    cfl: float
    order: int
    is_moving: bool

    def steps_per_call(self, meshes: int, steps_so_far: int, may_stall: bool) -> int:
        most = max(_UPDATES_PER_CALL // (self.cells + _CELLS_PER_MESH * meshes), 1)
        return int(min(most, max(self.cells // 16, steps_so_far // 64, 4))) if may_stall else most
