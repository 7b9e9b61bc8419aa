"""Work on more than one core or machine: processes of our own, or the workers of an executor."""
