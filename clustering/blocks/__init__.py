"""The rate at which passing cabs are hailed, for every block of street and every hour of the week."""
