"""Writes the adapter boards from panelsmith's own wiring data."""
