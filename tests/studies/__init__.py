"""The paper's experiments and ours, as figures and tables."""
