"""Choices that can be made and taken back in any order."""


class Configurator:
    pass
