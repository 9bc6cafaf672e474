import typer

app = typer.Typer(help="Measure recordings in files.", no_args_is_help=True)
