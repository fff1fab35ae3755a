from pzsdiag.cli.main import main

main()
