"""Boards with no hardware behind them, and the LED chains that hang on their pins."""
