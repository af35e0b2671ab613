"""Compiling, threads, memory, progress and Stop."""
