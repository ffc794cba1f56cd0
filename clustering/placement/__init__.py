"""Choose where the pick-up points lie."""
