"""The flags that choose the axes of a diagram."""

from .arguments import Parser


def add_axis_flags(parser: Parser) -> None:
    parser.add_argument(
        "--x-axis", metavar="KEY", help="a number of the summary to draw across (the varied one)"
    )
    parser.add_argument(
        "--y-axis",
        metavar="KEY",
        help="and upward, such as energy, eta_min or integrals.mass (one that separates branches)",
    )
