"""PIO programs, one a file, and the clock arithmetic that fits them to a chip."""
