"""Builders and judges that several test files share."""
