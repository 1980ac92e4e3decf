"""`planfront app`: a page on this computer alone, over the same functions as the command line."""
