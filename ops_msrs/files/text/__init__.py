"""What records and spectra are both parsed with: lines, rows, numbers, labels and workbooks."""
