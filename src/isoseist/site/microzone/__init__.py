"""From a survey of stations to maps of the ground."""
