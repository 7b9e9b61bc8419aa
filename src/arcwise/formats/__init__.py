"""Reading and writing files. Each format takes and returns a `Model`."""
