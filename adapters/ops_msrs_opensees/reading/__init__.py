"""From the live model to matrices and responses."""
