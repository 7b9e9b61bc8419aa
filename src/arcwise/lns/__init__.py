"""Large neighbourhood search (LNS): improving a solution by solving a part of it again."""
