"""Schedules, rounds and rosters, each written for arcwise and for CP-SAT."""
