"""The paper's backward path growth, with its two kinds of pruning."""
