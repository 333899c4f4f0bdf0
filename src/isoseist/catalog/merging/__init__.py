"""Several bulletins to one."""
