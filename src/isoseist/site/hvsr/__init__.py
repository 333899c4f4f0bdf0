"""The ratio of horizontal to vertical ambient motion."""
