"""Published models of peak and spectral ground motion, one a file. Coefficients bear their papers' names."""
