"""Front tracking: a piecewise constant density, whose jumps move until they meet.

Lengths and times are the user's, with x from the left end. Densities are shares of the jam
density, and flows are those of the law with a free speed of 1.
"""
