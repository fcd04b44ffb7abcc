"""Results come in; tables and charts go out, knowing no output format."""
