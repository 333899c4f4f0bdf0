"""The people and buildings that an earthquake shakes."""
