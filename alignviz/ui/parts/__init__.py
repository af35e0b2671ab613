"""The parts of the page. Each renders a region, and has an `on_` method for each control."""
