"""Front tracking: the density is piecewise constant, and its jumps move until they meet.

The method is that of Dafermos (1972), as in Holden and Risebro, "Front Tracking for Hyperbolic
Conservation Laws", chapter 2. The flux is replaced by a polygon through the density levels. Every
Riemann problem then has a solution of finitely many jumps, called fronts, which move at the
Rankine-Hugoniot speed. Nothing happens between two events, so there is no grid and no time step.

    riemann.py    the Riemann problems: at a plain jump, at a point, and at xi
    waves.py      the linked list of fronts, and what happens when two meet
    curves.py     xi as a front, with its speed from the scenario or from steering.py
    ticks.py      a network's choice of way
    loop.py       the event loop

Lengths and times are the user's, with x from the left end. A density r is a share of the jam
density, and a flow f(r) is that of the law with a free speed of 1.
"""
