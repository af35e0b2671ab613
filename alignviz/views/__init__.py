"""Pure functions from data to plots, shared by the dashboard, the report and notebooks."""
