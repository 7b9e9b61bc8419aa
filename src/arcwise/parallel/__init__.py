"""Searching in several processes."""
