"""Text as people write it: encodings, TOML files, units and misspelt names."""
