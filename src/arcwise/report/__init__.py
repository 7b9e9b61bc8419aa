"""Views of networks and answers for people to read."""
