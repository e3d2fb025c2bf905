"""The OpenSees time-history engine."""
