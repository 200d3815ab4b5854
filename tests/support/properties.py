"""For tests by Hypothesis: settings that give the same examples each time, and damage to files."""

import numpy as np
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from pixelwire_host.errors import PixelwireError

_JUNK = st.binary(max_size=3) | st.sampled_from(
    [b"\n", b",", b'"', b"#", b"$end", b"-", b"e999", b"nan", b"9" * 30, b"\0"]
)
SPLICES = st.lists(
    st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 4, 10_000]), _JUNK), min_size=1, max_size=3
)


def examples(count):
    """Return a decorator that has Hypothesis try `count` examples, which are the same in every run."""
    return settings(
        max_examples=count,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
    )


def assert_survives(splices, content, read):
    """Damage a file with `splices`, and check that `read` gives either a sound trace or a one-line error."""
    content = bytearray(content)
    for place, length, junk in splices:
        at = int(place**2 * len(content))  # Squaring puts more of the damage in the heading.
        content[at : at + length] = junk
    try:
        trace = read(content)
    except PixelwireError as error:
        assert len(str(error).splitlines()) == 1  # noqa: PT017 - either outcome is right
        return
    for signal in trace.signals.values():
        assert np.all(np.diff([trace.start_ns, *signal.edges, trace.end_ns]) >= 0)
