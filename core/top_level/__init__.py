"""Beamforming in MISO interference channels.

This package offers every public name of `misobeam.core`, such as `Network` and `solve`. The
dashboard is in `misobeam.views`, and Panel is loaded only when that is used.
"""

# This file installs as misobeam/__init__.py. In a folder named misobeam, it would hide the
# installed package from any Python that is started in the clone.

from importlib.metadata import version

from misobeam import core
from misobeam.core import *  # noqa: F403

__version__ = version("misobeam")
__all__ = [*core.__all__]
