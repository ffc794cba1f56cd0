"""The driver's situation: where a cab is and faces, where it must end, and what it must keep out of."""
