"""YAML files come in; one validated Scenario goes out, in which every entry knows its file and line."""
