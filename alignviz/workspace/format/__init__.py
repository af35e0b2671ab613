"""The `.alignviz` file, as in docs/workspace-format.md. Every version must stay readable."""
