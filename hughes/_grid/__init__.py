"""The grid as a method: time loops over the meshes of `_engine` and the curves of `_turning`."""
