"""Failures that the user can mend, and the exit status that each one gives."""

DONE = 0
BAD_INPUT = 2
CHECK_FAILED = 3
UNREACHABLE = 4


class UserError(Exception):
    """Shown as a message, never as a traceback."""

    status = BAD_INPUT


class InputError(UserError):
    """Bad input. `where` names the file and the place; `what` gives the cause and the remedy."""

    def __init__(self, where: object, what: str) -> None:
        super().__init__(f"{where}: {what}")
        self.where = str(where)
        self.what = what


class BoxUnreachable(UserError):
    status = UNREACHABLE


class BoxRefused(UserError):
    """The box understood a request and said no."""
