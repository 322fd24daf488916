"""A network's places and corridors, from lists in CSV files and from maps in GeoJSON."""
