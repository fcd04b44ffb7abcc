"""The stages of a build, from a request to the bytes of each file. ``stages`` is the place to start."""
