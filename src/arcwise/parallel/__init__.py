"""Work in several processes: forks of this one, or the workers of an executor."""
