"""The manifest: the record of what went into a build and what came out.

``model`` defines it, and is the place to start. ``write`` makes a build's record and ``read`` restores a version from
one, each with the help of ``tables``. ``files`` reads and writes ``manifest.json``, and checks a folder against it.
"""
