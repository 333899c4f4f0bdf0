"""The borders, towns and settlements that the package ships."""
