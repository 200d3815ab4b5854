"""Puts MicroPython, the library and the wiring on a board."""
