"""From an ADC code to a temperature. Pure logic: nothing here touches hardware."""
