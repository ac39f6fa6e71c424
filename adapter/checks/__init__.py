"""Checks of the adapter boards. Each is also shown a planted fault, which it must catch."""
