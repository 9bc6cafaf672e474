from homereach.cli.main import main

main()
