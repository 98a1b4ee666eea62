"""Tables as their providers publish them: one module each."""
