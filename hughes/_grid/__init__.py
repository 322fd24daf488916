"""The Godunov scheme of Gyamfi's paper, on a mesh that moves with the turning curve xi.

It solves

    rho_t + (sign(x - xi(t)) f(rho))_x = 0,    f(rho) = rho v(rho),

where rho is the density and v is the walking speed. The paper is K. A. Gyamfi, "A Godunov-type
scheme for a scalar conservation law with space-time flux discontinuity". Section numbers in this
folder refer to it.

Read the files in this order:

    loop.py              the time loop
    turning/next_xi.py   the outer module, which says where xi goes in a step
    engine/              the inner engine, which moves the crowd for that motion of xi

The other files join several meshes into a facility or a network, and record the run. The paper's
corridor has a single mesh.
"""
