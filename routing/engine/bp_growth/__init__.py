"""The paper's backward path growth: exhaustive for one problem, and with batch pruning at every layer for a build."""
