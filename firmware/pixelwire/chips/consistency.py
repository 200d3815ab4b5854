"""Refuses a user's chip whose facts are malformed or contradict each other. Runs on a PC too.

The tests hold the table's chips to the same rules, so a board that uses only those never loads this.
"""

from ..checks import MAX_PIXELS, whole
from . import CHANNEL_LETTERS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection

    from . import Chip

_FAMILIES = ("single_wire", "dm412", "spi")
_SPI_LATCHES = ("own word", "start frame", "pause")


def check_consistency(chip: "Chip", given: "Collection[str]") -> None:
    """Raise ValueError unless a driver could use the chip's attributes. `given` names those that the user set."""
    for key in given:
        _check_form(key, getattr(chip, key))
    if "order" in given:
        _check_order(chip)
    _check_family(chip)
    for time in ("pulse0", "pulse1", "period"):
        if time + "_ns" in given:
            _check_aim(chip, time)


def _check_form(key: str, value: object) -> None:
    """Refuse a value of the wrong kind, which would otherwise fail deep inside a driver."""
    if "_limits_" in key and not (isinstance(value, (tuple, list)) and len(value) == 2):
        raise ValueError("%s must be (least, most), with None for no most, not %r" % (key, value))
    if key in ("header", "trailer") and not isinstance(value, (bytes, bytearray)):
        raise ValueError("%s must be bytes, not %r" % (key, value))
    if key in ("pulse0_ns", "pulse1_ns", "period_ns") and not isinstance(value, int):
        raise ValueError("%s must be a whole number, not %r" % (key, value))
    if key == "depth" and value not in (8, 16):
        raise ValueError("depth must be 8 or 16, not %r" % (value,))
    if key == "pixels_per_chip":
        whole(key, value, 1, MAX_PIXELS)


def _check_order(chip: "Chip") -> None:
    """Refuse an order whose letters are not those of RGB, RGBW or RGBWC, besides any X."""
    letters = chip.order.replace("X", "")
    if len(letters) < 3 or sorted(letters) != sorted(CHANNEL_LETTERS[: len(letters)]):
        raise ValueError("order must have the letters RGB, RGBW or RGBWC, and any X, not %r" % chip.order)


def _check_family(chip: "Chip") -> None:
    """Refuse an unknown family, and the facts that do not suit the chip's own."""
    if chip.family not in _FAMILIES:
        raise ValueError("family must be one of %s, not %r" % (", ".join(_FAMILIES), chip.family))
    latches = _SPI_LATCHES if chip.family == "spi" else ("",)
    if chip.latch not in latches:
        raise ValueError(
            "%s is of the %s family, so its latch must be %s, not %r"
            % (chip.name, chip.family, " or ".join([repr(each) for each in latches]), chip.latch)
        )
    if chip.current_field and (chip.family, len(chip.order)) != ("spi", 3):
        raise ValueError("current_field is only for an SPI chip with three channels: set it to False")
    if chip.latch == ("pause" if chip.current_field else "start frame"):
        raise ValueError("latch=%r needs current_field=%s" % (chip.latch, not chip.current_field))
    if chip.command_at_255 and (chip.clocked or chip.depth != 8):
        raise ValueError(
            "only a single-wire chip of 8 bits can take 255 for a command: start from another chip"
        )
    if chip.clocked and (chip.header or chip.trailer):
        raise ValueError("only a single-wire chip can have a header or a trailer")
    if not chip.clocked and chip.reset_limits_us[0] <= 0:
        raise ValueError(
            "a single-wire chip needs a reset: give reset_limits_us=(least, most) from its datasheet"
        )


def _check_aim(chip: "Chip", time: str) -> None:
    """Refuse an aim for "pulse0", "pulse1" or "period" that its limits would never let the driver send."""
    aim, (least, most) = getattr(chip, time + "_ns"), getattr(chip, time + "_limits_ns")
    if aim < least or (most is not None and aim > most):
        raise ValueError(
            "%s's %s_ns of %s is outside its %s_limits_ns of %r, which a chip inherits unless it is given "
            "its own: pass %s_limits_ns=(least, most) from its datasheet"
            % (chip.name, time, aim, time, (least, most), time)
        )
