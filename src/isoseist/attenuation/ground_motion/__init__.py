"""Ground-motion prediction equations, one in each file. Coefficients have the names that their papers use."""
