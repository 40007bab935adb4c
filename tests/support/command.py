"""Running `vho` on an instance folder that a test makes itself."""

from click.testing import CliRunner

from admin.cli import main

INIT = ["init", "--base-url", "https://vho.example.org", "--scope", "vho.example.org"]


def run(*arguments, status=0, **options):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False, **options)
    assert result.exit_code == status, result.output
    return result
