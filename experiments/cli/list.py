"""mse list"""


def list_bundled() -> None:
    """Show the bundled examples and stocks, and the built-in kinds of part."""
    from experiments.reports.catalogue import catalogue
    from experiments.reports.terminal import print_blocks

    print_blocks(catalogue())
