"""Turn pick-ups and vacant driving into pick-up points and street rates, with a probability for each hour."""
