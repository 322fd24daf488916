"""The inner engine: the moving mesh, and one step for a given motion of xi (section 3).

    mesh.py            the cells (section 3.1)
    fluxes.py          the numerical fluxes (section 3.3)
    sweep.py           the update of the whole cells (section 3.4)
    turning_cells.py   the update of the two cells beside xi (section 3.4)
    step.py            one step, and the new cut of the mesh (section 3.2)

`plateaus.py` and `lanes.py` only save time.

Compiled code works in grid units. A cell is 1 wide, the free speed is 1 and the jam density is 1.
The density is then called r. x runs from 0 at the left exit to `cells` at the right one.
"""
