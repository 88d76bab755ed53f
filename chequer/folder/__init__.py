"""A build on disk: writing it safely, and opening it again."""
