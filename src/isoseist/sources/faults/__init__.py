"""From mapped faults to sources, as in Ibragimov et al. 2024."""
