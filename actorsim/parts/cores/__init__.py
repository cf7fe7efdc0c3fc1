"""The typed, compiled state beneath the built-in process types other than stations."""
