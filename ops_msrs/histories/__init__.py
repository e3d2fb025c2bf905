"""The time domain: the modal engine, ensembles and checkpoints."""
