"""Views of models and answers, for people and for programs. Nothing here prints."""
