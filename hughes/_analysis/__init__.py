"""What is worked out from a finished run: its summary, areas, storeys, people and doses.

`analyse.py` makes the run and puts the parts together.
"""
