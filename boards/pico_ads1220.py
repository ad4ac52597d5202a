"""The reference board: an ADS1220 across the bridge, and an ADG706 in its thermistor leg."""

import pico
from machine import SPI, Pin

from probebox.board import Board
from probebox.drivers.ads1220 import Ads1220
from probebox.drivers.ds3231 import Ds3231
from probebox.drivers.mux import Mux
from probebox.drivers.ssd1306 import Ssd1306

PINS = {
    "adc_miso": 16,
    "adc_cs": 17,
    "adc_sck": 18,
    "adc_mosi": 19,
    "adc_drdy": 20,
    "mux_a0": 10,
    "mux_a1": 11,
    "mux_a2": 12,
    "mux_a3": 13,
    "mux_enable": 14,
    "display_sda": 4,
    "display_scl": 5,
    "clock_sda": 2,
    "clock_scl": 3,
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
    mux = Mux(chip, address, pico.output(PINS["mux_enable"]), active=1)
    sck, mosi, miso = (Pin(PINS["adc_" + name]) for name in ("sck", "mosi", "miso"))
    spi = SPI(0, 2_000_000, polarity=0, phase=1, sck=sck, mosi=mosi, miso=miso)
    drdy = Pin(PINS["adc_drdy"], Pin.IN, Pin.PULL_UP)
    return Board(
        "pico_ads1220",
        chip,
        pico.Usb(),
        Ads1220(chip, spi, pico.output(PINS["adc_cs"], 1), drdy, mux),
        buttons=pico.buttons(chip, PINS),
        display=Ssd1306(chip, pico.Bus(0, PINS["display_sda"], PINS["display_scl"])),
        clock=Ds3231(pico.Bus(1, PINS["clock_sda"], PINS["clock_scl"])),
        meter=pico.meter(PINS["meter"]),
        alarm=pico.output(PINS["alarm"]),
        rs485=pico.Rs485(chip, 0, PINS),
    )
