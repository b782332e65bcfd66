"""A warning for networks whose every link lies far below the noise: mostly a mistake of units."""

import inspect
import warnings

from .units import to_db

FAR_BELOW_NOISE = 1e-4  # an SNR of −40 dB; cellular channels at a noise of 1 W stay below −55 dB


def below_noise_text(strongest_snr: float) -> str:
    """A sentence with the likely cause, or an empty string if the SNR is usual, or zero."""
    if not 0 < strongest_snr < FAR_BELOW_NOISE:
        return ""
    return (
        f"Every link is at least {-to_db(strongest_snr):.0f} dB below the noise, even at full "
        "power. Most likely the channels include path loss while the noise is still 1, which "
        "means 1 W. Give the noise in the unit of the power, such as 3.2e-13 W (-95 dBm)."
    )


def warn_if_below_noise(strongest_snr: float, stacklevel: int) -> None:
    """`stacklevel` is as the caller would give it to `warnings.warn`."""
    if text := below_noise_text(strongest_snr):
        warnings.warn(text, stacklevel=stacklevel + 1)


def warn_maker_if_below_noise(strongest_snr: float, own_module: str) -> None:
    """Warn the program that called into `own_module`, unless that is misobeam itself.

    The solvers make scaled copies of a network, and each of those would warn again.
    """
    if not below_noise_text(strongest_snr):
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__") in (__name__, own_module):
        frame, level = frame.f_back, level + 1
    if frame and not frame.f_globals.get("__name__", "").startswith("misobeam."):
        warn_if_below_noise(strongest_snr, level)
