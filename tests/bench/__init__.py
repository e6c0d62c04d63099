"""Speed, memory and messages, measured beside the plain C baseline."""
