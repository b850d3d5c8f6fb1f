"""Pictures of a witness. Only `canvas` may be imported before matplotlib is known to be there."""
