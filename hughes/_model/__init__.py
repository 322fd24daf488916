"""The mathematics: speed laws, costs, crowds and exact solutions. No I/O and no numba."""
