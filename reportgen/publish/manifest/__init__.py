"""The manifest: the record of what went into a build and what came out."""
