"""Reasons as steps that a person can follow; conflicts and repairs."""
