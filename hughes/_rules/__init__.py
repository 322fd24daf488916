"""The rules of the model in compiled form. Each is written once, and both methods call it.

laws.py        the flux, the demand, the supply and the cost at one density
junctions.py   the flow through an exit, a door or a place
ways.py        the choice of way in a network
queues.py      what counts as a queue
line.py        the facility as tables
"""
