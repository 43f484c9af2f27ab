"""The manual, which is installed so that a bundle can carry the specification of proofs."""
