"""Reading and writing OpenQuake's classical PSHA jobs: job.ini and NRML."""
