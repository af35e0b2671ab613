def private_folders(folder):
    """The environment that keeps Jupyter, IPython and autosave out of the user's home."""
    names = (
        "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTERLAB_SETTINGS_DIR",
        "JUPYTERLAB_WORKSPACES_DIR", "IPYTHONDIR", "ALIGNVIZ_STATE_DIR",
    )  # fmt: skip
    return {name: str(folder / f".{name.lower()}") for name in names}
