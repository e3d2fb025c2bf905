"""What users ask for: the MSRS rules, random vibration, sweeps, columns and equipment."""
