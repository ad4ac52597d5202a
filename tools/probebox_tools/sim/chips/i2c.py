"""What every I2C chip shares."""


class Device:
    def __init__(self) -> None:
        self.present = True
        self.holds_bus = False  # until this is cleared
        self.holds_clocks = 0  # or until SCL has been pulsed this often

    def start(self, reading: bool) -> None:
        """The chip has been addressed."""
        raise NotImplementedError

    def write(self, byte: int) -> None:
        raise NotImplementedError

    def read(self) -> int:
        return 0xFF


class Bus:
    def __init__(self) -> None:
        self.devices: dict[int, Device] = {}

    def held(self) -> bool:
        return any(device.holds_bus or device.holds_clocks for device in self.devices.values())

    def pulse(self) -> None:
        for device in self.devices.values():
            device.holds_clocks = max(0, device.holds_clocks - 1)

    def connect(self, address: int, reading: bool) -> Device | None:
        device = self.devices.get(address)
        if device is None or not device.present:
            return None
        device.start(reading)
        return device
