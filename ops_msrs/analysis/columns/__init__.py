"""Columns under differential ground motion (Trifunac and Todorovska 1997)."""
