"""Single people, followed through the census of a finished run. They change nothing in it."""
