"""File formats, whatever they hold: readers of cells that know their address, and spreadsheet writers."""
