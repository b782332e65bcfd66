"""Numbers as text for the page, in place of Python's forms such as 1e+06 and 2.77e-12."""

_PLAIN_EXPONENTS = range(-4, 9)  # from 0.0001 to just under a thousand million
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def typeable(value: float, digits: int = 3) -> str:
    """Write a number to `digits` significant digits, in a form that `parse_quantity` reads.

    Only a very large or small number gets an exponent, as in 1e9 or 2.77e-12. Otherwise every
    digit before the decimal point is kept.
    """
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    if not exponent:
        return mantissa
    if int(exponent) in _PLAIN_EXPONENTS:
        return f"{value:.0f}"
    return f"{mantissa}e{int(exponent)}"


def readable(value: float, digits: int = 3) -> str:
    """Write a number as `typeable` does, but with any exponent as in print: 2.77 × 10⁻¹²."""
    mantissa, _, exponent = typeable(value, digits).partition("e")
    return f"{mantissa} × 10{exponent.translate(_SUPERSCRIPTS)}" if exponent else mantissa
