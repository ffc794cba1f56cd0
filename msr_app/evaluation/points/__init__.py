"""Score the pick-up points and the routes between them, as the paper does."""
