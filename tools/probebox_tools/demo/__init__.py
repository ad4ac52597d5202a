"""`probebox demo`: a simulated box on a dump that is heating, with no hardware and no set-up."""
