"""Gets hold of a suite's instances: finding, downloading, unpacking and generating them."""
