"""Klau's matching relaxation."""
