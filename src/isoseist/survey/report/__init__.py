"""The folders of `isoseist survey`."""
