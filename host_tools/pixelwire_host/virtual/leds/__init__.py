"""Chains of LED chips that are attached to a virtual board's pins."""
