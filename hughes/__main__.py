from hughes._cli.main import run

run()
