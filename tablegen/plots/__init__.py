"""Pictures of a table. Each function draws on the axes that it is given."""
