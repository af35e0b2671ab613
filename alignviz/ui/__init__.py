"""The dashboard: Panel components that watch a workspace."""
