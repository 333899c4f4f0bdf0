"""What a front end can ask of `site`. Each operation reads its files, computes, and writes a folder of results."""
