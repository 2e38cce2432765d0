"""numba kernels: arrays in, numbers out."""

from pkgutil import extend_path

__path__ = extend_path(__path__, __name__)  # a user's folder may have this name too
