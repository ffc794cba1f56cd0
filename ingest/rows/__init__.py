"""Hand the input out in pieces, and parse each into rows of one standard form."""
