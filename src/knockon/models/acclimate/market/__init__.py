"""The price model's market: production, expectations and purchasing (Otto et al. 2017, Appendix A)."""
