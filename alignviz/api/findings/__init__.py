"""What an alignment shows about its networks: conserved modules, and values carried across."""
