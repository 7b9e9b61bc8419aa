"""The public classes. Each verb is handed to the package that does it."""
