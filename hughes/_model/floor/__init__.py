"""A floor: a plan with walls and doors, on which Hughes' model runs in two dimensions."""
