"""What every server spends its first seconds loading. See `forking.py`."""

import gc
import importlib

LIBRARIES = (
    "streamlit.web.cli", "streamlit.emojis", "uvicorn", "typer", "pandas", "pyarrow", "numba",
    "scipy.linalg", "scipy.ndimage", "scipy.optimize", "scipy.sparse.csgraph", "scipy.spatial",
    "shapely", "pyproj", "rasterio", "folium.plugins", "openpyxl",
)  # fmt: skip

gc.disable()
for name in LIBRARIES:
    importlib.import_module(name)
importlib.import_module("numba.core.registry").cpu_target.target_context.refresh()
gc.freeze()
gc.enable()
