"""Files, the terminal and CSV tables: what several layers read and write alike."""
