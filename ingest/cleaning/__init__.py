"""Drop faulty fixes and trips, and find pick-ups and vacant driving."""
