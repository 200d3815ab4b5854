"""Board files and example wiring files. They install as the package `pixelwire_boards`."""
