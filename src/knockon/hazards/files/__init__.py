"""Reading users' hazard maps, exposure and damage curves."""
