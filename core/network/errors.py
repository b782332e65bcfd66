"""The errors that misobeam raises on purpose. Any other exception is a fault in the program."""


class InputError(ValueError):
    """An argument, a setting or a file cannot be used. The message says why, and what to do.

    Parameters
    ----------
    message
        What was wrong.

    Examples
    --------
    >>> from misobeam import InputError, Network
    >>> try:
    ...     Network.rayleigh(power=-1)
    ... except InputError as error:
    ...     print(error)
    power must be positive, got -1
    """


class SolverError(RuntimeError):
    """The numbers could not be computed reliably. It says nothing about feasibility.

    Parameters
    ----------
    message
        What failed.

    Examples
    --------
    >>> from misobeam import SolverError
    >>> issubclass(SolverError, RuntimeError)
    True
    """
