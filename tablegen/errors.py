"""The errors that callers of a build catch."""


class RecipeError(ValueError):
    """A recipe is malformed, or asks for something impossible."""


class BuildError(Exception):
    """A build was refused or could not finish. Whatever was at its output path is untouched."""
