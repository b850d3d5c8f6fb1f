"""The text of other languages: what their programs print, and what people type into them."""
