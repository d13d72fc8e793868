"""The plots, one in each module, and what they share: `canvas`, `coloring` and `marks`."""

from rmnl_graph.common.notices import require

require("matplotlib", extra="plot")
