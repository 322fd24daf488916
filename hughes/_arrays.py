"""Array types shared by the whole package."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
#: Rows with named fields, which a class annotates.
Records = NDArray[Any]
