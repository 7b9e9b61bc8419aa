"""Errors, limits, budgets, bit tricks and packed data that every layer shares."""
