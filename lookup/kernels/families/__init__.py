"""One Helmholtz potential for each family of models."""
