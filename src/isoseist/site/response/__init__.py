"""One-dimensional site response: vertically propagating shear waves in a soil column."""
