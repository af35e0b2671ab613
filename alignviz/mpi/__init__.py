"""BP, Klau and NSD with one problem divided among MPI ranks."""
