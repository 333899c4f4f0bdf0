"""The folders and pages of crustal stress and of mechanisms."""
