"""Text across a 32 x 8 panel. Preview it with --matrix 32x8."""

import time

import framebuf

from pixelwire import Matrix, Strip, hsv

TEXT = "pixelwire"

panel = Matrix(Strip("ws2812b", 2, 32 * 8, max_ma=450), 32, 8)
banner = framebuf.FrameBuffer(bytearray(8 * len(TEXT)), 8 * len(TEXT), 8, framebuf.MONO_VLSB)
banner.text(TEXT, 0, 0, 1)

while True:
    for x in range(panel.width, -8 * len(TEXT), -1):
        panel.blit(banner, x, 0, palette=[0, hsv(x / 100)])
        panel.show()
        time.sleep_ms(40)
