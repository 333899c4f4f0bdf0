"""The folders of `isoseist monitor`."""
