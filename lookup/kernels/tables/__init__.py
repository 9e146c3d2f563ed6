"""A pure fluid's table: its cells, and the fast paths over a block of states."""
