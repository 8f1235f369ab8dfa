"""The release number, recorded in every model's provenance."""

__version__ = "0.2.0"
