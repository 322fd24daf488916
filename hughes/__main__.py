from hughes._cli.main import main

main(prog_name="hughes")
