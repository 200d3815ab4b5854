"""Defines the errors that users can act on. The command line prints each as one line, with no traceback."""

import difflib
import reprlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager

_LONGEST_MESSAGE = 500  # Messages quote values, which may be of any length. The list of chips must fit.


class PixelwireError(Exception):
    """The base of these errors. Its message names the cause and the cure."""


class LinkError(PixelwireError):
    """The board cannot be reached, or stopped answering."""


class NoRoomError(PixelwireError):
    """The files do not fit in a board's file system."""


class DeviceError(PixelwireError):
    """Code on the board raised an exception. The message is the last line of the board's traceback.

    `traceback` has all of it, and `output` has what the code printed before it failed.
    """

    def __init__(self, traceback: str, output: str = "") -> None:
        self.traceback = traceback.replace("\r\n", "\n").strip()
        self.output = output
        super().__init__(self.traceback.rpartition("\n")[2])
        self.add_note(self.traceback)

    @property
    def is_heap_full(self) -> bool:
        """Whether the exception was a MemoryError."""
        return str(self).startswith("MemoryError")


@contextmanager
def errors_at(place: str) -> Iterator[None]:
    """Turn a check's error into a PixelwireError of modest length, whose message opens with `place`."""
    try:
        yield
    except (PixelwireError, ValueError) as error:
        message = str(error)
        if len(message) > _LONGEST_MESSAGE:
            message = f"{message[:_LONGEST_MESSAGE]}..."
        raise PixelwireError(f"{place}: {message}" if place else message) from None


def drowned_out(board_name: str) -> LinkError:
    """Return the error for an answer from the board that has other output in the middle of it."""
    return LinkError(f"something else on {board_name} is printing: stop it, and try again")


def unknown(kind: str, name: object, known: Collection[str]) -> PixelwireError:
    """Return the error for a name that is not among the `known` ones, with the nearest as a suggestion.

    `kind` says what the name should have been, such as "chip".
    """
    nearest = difflib.get_close_matches(str(name).lower(), known, n=1)
    guess = f"did you mean '{nearest[0]}'? The" if nearest else "the"
    return PixelwireError(f"unknown {kind} {reprlib.repr(name)}: {guess} known ones are {', '.join(known)}")
