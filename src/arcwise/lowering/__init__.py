"""The two-way map between a model and the engine."""
