"""The page itself: its HTML, style and scripts, served as they are."""
