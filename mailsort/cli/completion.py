"""`mailsort completion`."""

import click


@click.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"], case_sensitive=False))
@click.pass_context
def completion(ctx: click.Context, shell: str) -> None:
    """Print the script that completes commands in your shell.

    \b
    Example, for ~/.bashrc or ~/.zshrc, and for fish:
      eval "$(mailsort completion bash)"
      mailsort completion fish > ~/.config/fish/completions/mailsort.fish
    """
    from click.shell_completion import get_completion_class

    completer = get_completion_class(shell)
    assert completer is not None
    click.echo(completer(ctx.find_root().command, {}, "mailsort", "_MAILSORT_COMPLETE").source())
