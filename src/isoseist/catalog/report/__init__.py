"""The folders of `isoseist catalog`."""
