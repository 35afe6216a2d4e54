"""What the processes of a site share and can do without: finished results, and notes on jobs."""
