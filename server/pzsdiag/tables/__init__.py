"""CSV and XLSX as people really save them, and as Czech Excel opens them."""
