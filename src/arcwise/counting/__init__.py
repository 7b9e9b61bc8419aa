"""Counting without listing: components, a cache, and the trace as a decision-DNNF circuit."""
