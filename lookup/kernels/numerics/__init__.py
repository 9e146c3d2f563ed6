"""Root brackets, polynomials and axes. No physics."""
