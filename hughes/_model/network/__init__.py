"""Corridors that meet at places, and how they are laid along one axis for the methods."""
