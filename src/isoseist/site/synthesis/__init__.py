"""Strong motion at a site from weak records at a reference site."""
