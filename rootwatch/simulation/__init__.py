"""Size and power studies: processes, designs, and the rejection rates of tests under them."""
