"""From one flat form to a simpler one, for search only. Only dual fixing loses solutions."""
