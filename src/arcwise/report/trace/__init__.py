"""The page that steps through a recorded run."""
