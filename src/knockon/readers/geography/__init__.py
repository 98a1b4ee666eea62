"""Users' hazard maps, exposure, damage curves and ports, and the shocks that name them."""
