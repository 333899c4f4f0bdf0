"""What a front end can ask of catalogues. Each operation takes typed settings and returns a result with its notes."""
