"""What a user can ask of scenarios: a briefing for one earthquake (`run`), or for each one of a service (`watch`)."""
