"""What every analysis starts from: the network as it stands, numbered for the kernels."""
