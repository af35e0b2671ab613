"""The `.alignviz` file, as docs/workspaces.md specifies it. Every version must stay readable."""
