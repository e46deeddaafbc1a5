"""Near-optimal designs that keep every bound. Effort is counted in work, so a seed reproduces them."""
