"""Write and seal the HDF5 file."""
