"""Boards with no hardware behind them, and the LED chains that are attached to their pins."""
