"""A run divided into blocks of sites, which are computed locally or on a cluster and checkpointed."""
