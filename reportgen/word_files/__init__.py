"""Word files that come from users: opening one safely, and turning its words into templates."""
