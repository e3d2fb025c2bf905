"""Working out the released structure, which the devices act on."""
