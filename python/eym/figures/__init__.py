"""The pictures that eym-plot draws."""
