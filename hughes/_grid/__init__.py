"""The paper's scheme. `engine` steps a mesh for a given xi, and `turning` says where xi goes."""
