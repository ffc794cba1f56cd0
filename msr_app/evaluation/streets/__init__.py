"""Like for like: routes and real drivers, all scored along the streets."""
