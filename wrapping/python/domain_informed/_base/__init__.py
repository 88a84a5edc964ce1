"""What every other part of the package uses: grids, options, messages and optional libraries."""
