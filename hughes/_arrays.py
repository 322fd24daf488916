"""Array types shared by the whole package."""

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
