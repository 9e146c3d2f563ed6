"""The errors that callers catch."""


class StateError(ValueError):
    """At least one state could not be computed."""


class ModelError(ValueError):
    """A model's name or fluid file is unknown, malformed or physically unusable."""


class StoreError(Exception):
    """A file is missing, damaged, unfinished, foreign or of a newer format."""
