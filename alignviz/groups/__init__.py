"""Groups of corresponding nodes in several networks, from `infer` on some pairs of them."""
