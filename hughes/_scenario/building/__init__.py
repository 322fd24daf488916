"""From resolved keys to a Problem, refusing what no single key shows to be wrong."""
