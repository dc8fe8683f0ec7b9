from faultspan.cli import main

main()
