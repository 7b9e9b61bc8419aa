"""Models that people type, in TOML."""
