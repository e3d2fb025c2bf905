"""Light equipment on a structure, and floor spectra (Der Kiureghian, Sackman and Nour-Omid 1981)."""
