"""Properties on rectangular grids: a store's own, and those of exports and plots."""
