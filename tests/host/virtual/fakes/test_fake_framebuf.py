"""The simulated board's `framebuf`. The pictures are stock MicroPython's, where the same tests run."""

import pytest

pytestmark = pytest.mark.virtual


@pytest.mark.parametrize(
    ("call", "picture"),
    [
        ("line(0, 0, 4, 2, 1)", "#.... .##.. ...##"),
        ("line(4, 2, 0, 0, 1)", "##... ..##. ....#"),
        ("line(1, 0, 0, 2, 1)", ".#... #.... #...."),
        ("line(2, 1, 2, 1, 1)", "..... ..#.. ....."),
        ("rect(1, 0, 3, 3, 1)", ".###. .#.#. .###."),
        ("rect(3, 1, 4, 4, 1, True)", "..... ...## ...##"),
        ("rect(2, 0, 0, 3, 1, True)", "..... ..... ....."),
    ],
)
def test_a_shape_has_micropythons_points(pico, call, picture):
    pico.run(
        f"import framebuf\npoints = bytearray(15)\nframebuf.FrameBuffer(points, 5, 3, framebuf.GS8).{call}"
    )
    assert "".join(".#"[point] for point in pico.eval("list(points)")) == picture.replace(" ", "")


def test_drawing_never_calls_the_methods_of_a_subclass(pico):
    pico.run("""import framebuf
class Panel(framebuf.FrameBuffer):
    pixel = fill_rect = hline = vline = blit = None
points = bytearray(6)
panel = Panel(points, 3, 2, framebuf.GS8)
panel.fill(1)
panel.rect(0, 0, 2, 2, 2)
panel.line(0, 0, 0, 1, 3)
panel.scroll(1, 0)
panel.text(" ", 0, 0)""")
    assert pico.eval("list(points)") == [3, 3, 2, 3, 3, 2]
