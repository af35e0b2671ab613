"""The `.alignviz` file, as docs/workspaces.md specifies it. Every release must read version 1."""
