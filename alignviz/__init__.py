"""An interactive workbench for network alignment."""

__version__ = "0.1.0"
