"""Domains, the trail of facts with their causes, events and the propagation queue."""
