from probebox_tools.cli import main

main(prog_name="probebox")
