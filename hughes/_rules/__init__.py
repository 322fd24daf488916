"""The model's rules in compiled form. Both methods call them."""
