"""Algorithms that enforce a consistency on a whole network."""
