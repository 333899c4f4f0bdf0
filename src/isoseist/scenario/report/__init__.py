"""The folder and the briefing of a scenario."""
