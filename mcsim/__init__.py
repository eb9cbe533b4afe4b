"""Monte Carlo and critical values for seasonal unit-root and stationarity tests.

The public names are listed in ``__init__.pyi``. Each is imported on first use.
"""

import lazy_loader as _lazy_loader

from mcsim.version import __version__ as __version__

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
