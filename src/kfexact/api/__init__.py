"""The functions that `kfexact` exports. Each command of the command line calls one of them."""
