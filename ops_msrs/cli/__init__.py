"""The ops-msrs command."""
