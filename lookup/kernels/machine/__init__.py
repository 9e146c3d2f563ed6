"""How kernels are compiled, cached, and given memory and vector instructions. No physics."""
