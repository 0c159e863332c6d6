"""Energy targeting with utility selection. Importing this package does not import Pyomo."""

from minimalwhen.heat.selection.select import Selection, SelectionError, best_selection, select_utilities

__all__ = ["Selection", "SelectionError", "best_selection", "select_utilities"]
