"""The frequency domain: quadrature, cross-spectra, covariance, and the distribution of a peak."""
