"""Other libraries' interfaces, each a thin translation onto the public `Network`."""
