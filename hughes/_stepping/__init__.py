"""The public `Simulation`, and how it steps each kind of place."""
