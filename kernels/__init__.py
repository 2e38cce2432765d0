"""numba kernels: arrays in, numbers out."""
