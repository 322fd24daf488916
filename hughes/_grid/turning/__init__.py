"""The outer module, which decides where xi goes. Start with `next_xi.py`."""
