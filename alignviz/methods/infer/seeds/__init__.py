"""The seeders. Each proposes first pairs, and says which evidence chose them."""
