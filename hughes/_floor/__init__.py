"""Hughes' model on a floor, by finite volumes on a triangular mesh.

`loop.py` has the time step. It moves the crowd by `transport.py`, and renews the potential by
`eikonal.py`. `state.py` has their tables, and `run.py` drives them from Python.
"""
