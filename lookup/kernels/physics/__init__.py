"""From a potential to phases and properties."""
