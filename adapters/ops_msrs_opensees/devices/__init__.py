"""Finding the devices of a model, by testing each of its springs, links and bearings."""
