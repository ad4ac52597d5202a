"""A board of your own: an ADS1220 and an ADG706, with no display, meter, clock or buttons."""

import pico
from machine import SPI, Pin

from probebox.board import Board
from probebox.drivers.ads1220 import Ads1220
from probebox.drivers.mux import Mux

PINS = {"adc_cs": 17, "adc_drdy": 20, "mux_enable": 14}
PINS.update({"mux_a0": 10, "mux_a1": 11, "mux_a2": 12, "mux_a3": 13})


def build() -> Board:
    chip = pico.Pico()
    address = [pico.output(PINS[f"mux_a{bit}"]) for bit in range(4)]
    mux = Mux(chip, address, pico.output(PINS["mux_enable"]), active=1)
    spi = SPI(0, 2_000_000, polarity=0, phase=1, sck=Pin(18), mosi=Pin(19), miso=Pin(16))
    drdy = Pin(PINS["adc_drdy"], Pin.IN, Pin.PULL_UP)
    adc = Ads1220(chip, spi, pico.output(PINS["adc_cs"], 1), drdy, mux)
    return Board("bare_board", chip, pico.Usb(), adc)
