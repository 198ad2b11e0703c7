from abaque.cli import run

run()
