"""A network as plain shapes, for any library to draw."""
