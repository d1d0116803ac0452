"""The studies, each of which arranges the steps: commitment, dispatch, switching, tables and checks."""
