"""Ontologies and knowledge graphs."""
