"""Members: one scenario repeated with its uncertain settings drawn anew, to say how sure a figure is."""
