"""Columns under differential ground motion (Trifunac and Todorovska)."""
