"""The board from breakout modules: an ADS1115, and a CD74HC4067 between thermistors and ground."""

import pico

from probebox.board import Board
from probebox.drivers.ads1115 import Ads1115
from probebox.drivers.ds3231 import Ds3231
from probebox.drivers.mux import Mux
from probebox.drivers.ssd1306 import Ssd1306

PINS = {
    "adc_sda": 2,
    "adc_scl": 3,
    "mux_a0": 10,
    "mux_a1": 11,
    "mux_a2": 12,
    "mux_a3": 13,
    "mux_enable": 14,
    "display_sda": 4,
    "display_scl": 5,
    "clock_sda": 4,
    "clock_scl": 5,
    "button_up": 6,
    "button_down": 7,
    "button_page": 8,
    "button_ok": 9,
    "meter": 15,
    "alarm": 21,
    "rs485_tx": 0,
    "rs485_rx": 1,
    "rs485_drive": 22,
    "modbus_strap": 26,
}


def build() -> Board:
    chip = pico.Pico()
    address = [pico.output(PINS["mux_a%d" % bit]) for bit in range(4)]
    mux = Mux(chip, address, pico.output(PINS["mux_enable"], 1), active=0)
    shared = pico.Bus(0, PINS["display_sda"], PINS["display_scl"])
    return Board(
        "pico_ads1115",
        chip,
        pico.Usb(),
        Ads1115(chip, pico.Bus(1, PINS["adc_sda"], PINS["adc_scl"]), mux),
        buttons=pico.buttons(chip, PINS),
        display=Ssd1306(chip, shared),
        clock=Ds3231(shared),
        meter=pico.meter(PINS["meter"]),
        alarm=pico.output(PINS["alarm"]),
        rs485=pico.Rs485(chip, 0, PINS),
    )
