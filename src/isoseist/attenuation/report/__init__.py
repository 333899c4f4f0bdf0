"""The folders that `isoseist attenuation` writes."""
