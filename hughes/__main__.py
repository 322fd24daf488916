import os
import sys

# `python -m` puts the user's folder first on the path, where a random.py would hide Python's own.
if not sys.flags.safe_path and sys.path[:1] == [os.getcwd()]:
    del sys.path[0]

from hughes._cli.main import run

run()
