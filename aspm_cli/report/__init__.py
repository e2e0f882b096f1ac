"""Shows results to people: in the terminal, as figures, and as a web page."""
