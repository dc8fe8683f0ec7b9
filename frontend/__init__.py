"""Views, templates, static files and Plotly figures."""
