"""Tables and output folders."""
