"""From a caller's floats, arrays or DataArrays to the kernels, and back."""
