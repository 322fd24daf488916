"""The inner engine: the moving mesh, and one step for a given motion of xi.

Compiled code works in grid units: a cell is 1 wide, the free speed is 1, the jam density is 1,
and x runs from 0 at the left exit to `cells` at the right one.
"""
