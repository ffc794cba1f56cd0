"""Match the driving to the streets, for their rates and travel times."""
