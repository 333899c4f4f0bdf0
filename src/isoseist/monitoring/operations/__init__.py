"""What a user can ask of monitoring: a module for each command."""
