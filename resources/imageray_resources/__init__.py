"""The icon, themes and example definitions. Nothing here is public API."""
