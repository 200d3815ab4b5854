"""The files that the first release left on a board."""

# Only the names are real: every module holds OLD_MODULE.
RELEASED_MODULES = {
    "pixelwire": """__init__ builder bulk capture checks chip_table chips claims colours config correction
        correction16 dm412 dm412_builder driver effects encoders keepalive kernels kernels_thumb kernels_viper
        layout leftovers matrix neopixel open_leds output pixels power resources selftest shell startup stream
        strip strip_builder usb_input""",
    "pixelwire_pio": "__init__ auto_latch edge_timer manual_latch read_back single_wire timing",
}
OLD_MODULE = b"AGE = 'old'\ndef blank():\n    print('blank')\ndef play():\n    print('play')\n"
BY_MIP = {
    f"lib/{package}/{name}.py": OLD_MODULE
    for package, names in RELEASED_MODULES.items()
    for name in names.split()
}
SCRIPT = b"""\
# Written by pixelwire (%s). Once you edit this file, `pixelwire flash` leaves it alone.
try:
    import pixelwire.startup

    pixelwire.startup.%s()
except Exception as error:  # MicroPython skips main.py if boot.py raises
    print("pixelwire did not start (%%s). To mend it, run `pixelwire flash` again." %% error)
"""
STORED = {
    "boot.py": SCRIPT % (b"00f81b3c", b"blank"),
    "main.py": SCRIPT % (b"6310cdf4", b"play"),
    "pixelwire.json": b'{"version": 1, "board": "pico", "freq": 120000000, "stream": true, '
    b'"strips": [{"name": "strip", "chip": "tm1912", "n": 8, "pin": 2}]}',
}


def by_flash(paths):
    """Return the modules at these paths, with the manifest, the wiring and the scripts that `flash` wrote."""
    manifest = "".join(f"{path}\n" for path in sorted(paths)).encode()
    return {path: BY_MIP[path] for path in paths} | {"lib/pixelwire.manifest": manifest} | STORED
