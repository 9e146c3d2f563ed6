"""The lookup service. It needs the `serve` extra."""
