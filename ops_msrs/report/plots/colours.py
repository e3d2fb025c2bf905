"""The colours that the plots share."""

RED = "#b5442e"
BLUE = "#3b6ea5"
