"""Single people, followed through the cumulative counts of a finished run of either method.

They are passive: following them changes nothing in the run.
"""
