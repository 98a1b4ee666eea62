"""`knockon criticality`: each industry hit in turn."""
