"""What the module raises and warns of."""


class Error(Exception):
    """Bad input, or data that cannot support an answer. The message names the cause and, where known, the mend."""


class ArgumentError(Error, ValueError, TypeError):
    """An argument has the wrong type, shape or value, or contradicts another. The message names it."""


class ResultWarning(UserWarning):
    """A reason to look at a result before using it. Each is also in the result's `warnings`."""
