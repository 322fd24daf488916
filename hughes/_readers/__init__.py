"""Readers of the files that a scenario names: tables, lists, maps and smoke sensors.

They turn text into plain keys, and know nothing of the scenario that takes them.
"""
