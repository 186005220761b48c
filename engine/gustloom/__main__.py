from gustloom.cli.main import main

main()
