"""The wires to other computers: the USB console and Modbus."""
