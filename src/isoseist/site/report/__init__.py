"""The folders of `isoseist site`."""
