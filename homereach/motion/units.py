"""The array types and the one physical constant that every measure shares."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

GRAVITY_MS2 = 9.80665
