"""Conventions that several tools share, translated into the terms of a case."""
