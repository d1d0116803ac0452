"""The figures, each as Plotly's JSON. A builder's name and docstring are those of its ``plot`` method."""
