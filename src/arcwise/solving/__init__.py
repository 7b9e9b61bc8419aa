"""Drivers for solving, listing and counting."""
