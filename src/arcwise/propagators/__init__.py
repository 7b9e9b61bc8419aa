"""Filtering algorithms, one file a constraint."""
