"""The registers and bit fields that the drivers use, under the names in the datasheets and in pico-sdk.

A name that ends in _LSB is the position of a field's lowest bit. Other fields are masks, or values that are
already shifted into place. State machines are numbered as MicroPython numbers them: 0 to 3 are in PIO block 0,
4 to 7 in block 1, and so on. The USB controller's registers are named in the usb_ modules.
"""

import sys

from micropython import const

BOARD = sys.implementation._machine  # such as "Raspberry Pi Pico W with RP2040"
HAS_RADIO = "Pico W" in BOARD or "Pico 2 W" in BOARD


def _by_mcu(rp2040: int, rp2350: int) -> int:
    """Return the value for the microcontroller that this is."""
    return rp2350 if "RP2350" in BOARD else rp2040


# This table holds all that differs between the RP2040 and the RP2350. Each row names its constant in pico-sdk.
PIO_BLOCKS = _by_mcu(2, 3)  # NUM_PIOS
DMA_CHANNELS = _by_mcu(12, 16)  # NUM_DMA_CHANNELS
IO_BANK0_BASE = _by_mcu(0x40014000, 0x40028000)  # IO_BANK0_BASE
GPIO_OUTOVER_LSB = _by_mcu(8, 12)  # IO_BANK0_GPIO0_CTRL_OUTOVER_LSB
GPIO_OEOVER_LSB = _by_mcu(12, 14)  # IO_BANK0_GPIO0_CTRL_OEOVER_LSB
DMA_MULTI_CHAN_TRIGGER = _by_mcu(0x50000430, 0x50000450)  # DMA_BASE + DMA_MULTI_CHAN_TRIGGER_OFFSET
DMA_CHAN_ABORT = _by_mcu(0x50000444, 0x50000464)  # DMA_BASE + DMA_CHAN_ABORT_OFFSET
DMA_CHAIN_TO_LSB = _by_mcu(11, 13)  # DMA_CH0_CTRL_TRIG_CHAIN_TO_LSB
DMA_BUSY_LSB = _by_mcu(24, 26)  # DMA_CH0_CTRL_TRIG_BUSY_LSB
# The RP2350 has no rating at a higher voltage, so its regulator is left alone.
VREG = _by_mcu(0x40064000, 0)  # VREG_AND_CHIP_RESET_BASE
# This is the datasheet's fastest system clock at the usual core voltage of 1.10 V.
RATED_HZ = _by_mcu(133_000_000, 150_000_000)
# This is the minor version of the oldest MicroPython that works. 1.24 cannot load a program into a third PIO block.
OLDEST_MICROPYTHON = _by_mcu(24, 28)
# This is what MicroPython lets core 0 use of the stack that its linker script, memmap_mp_*.ld, lays out.
STACK_BYTES = _by_mcu(7936, 12032)

GPIO_COUNT = const(30)  # The further pins of an RP2350B are not supported.
VREG_VSEL = const(0xF0)
VREG_VSEL_1_15_V = const(0xC0)

# A pin's registers, as offsets for gpio_register(), and their fields.
GPIO_STATUS = const(0x0)
GPIO_OUTTOPAD_LSB = const(9)
GPIO_OETOPAD_LSB = const(13)
GPIO_INFROMPAD_LSB = const(17)
GPIO_CTRL = const(0x4)
GPIO_FUNCSEL = const(0x1F)
GPIO_FUNCSEL_PIO0 = const(6)  # each further block has the next number

# A DMA channel's registers, as offsets for dma_register().
_DMA_BASE = const(0x50000000)
DMA_WRITE_ADDR = const(0x04)
DMA_AL1_CTRL = const(0x10)
DMA_AL3_READ_ADDR_TRIG = const(0x3C)
DMA_DBG_CTDREQ = const(0x800)

# A PIO block's registers, as offsets for pio_register(). Each field has four bits, one for each state machine.
_PIO0_BASE = const(0x50200000)
_PIO_BLOCK_STRIDE = const(0x100000)
PIO_CTRL = const(0x00)  # its lowest field is SM_ENABLE
PIO_CLKDIV_RESTART_LSB = const(8)
PIO_FSTAT = const(0x04)
PIO_TXFULL_LSB = const(16)
PIO_FDEBUG = const(0x08)
PIO_RXSTALL_LSB = const(0)
PIO_TXSTALL_LSB = const(24)

# A state machine's own registers, as offsets for pio_register(), and their fields.
PIO_TXF = const(0x10)
PIO_RXF = const(0x20)
SM_CLKDIV = const(0xC8)
SM_CLKDIV_INT_LSB = const(16)
SM_EXECCTRL = const(0xCC)
SM_EXECCTRL_RESET = const(0x1F000)  # the register's value after a hard reset
SM_STATUS = const(0x1F)  # STATUS_N, and on the RP2040 STATUS_SEL too
SM_WRAP_TOP_LSB = const(12)
SM_JMP_PIN_LSB = const(24)
SM_PINCTRL = const(0xDC)
SM_OUT_BASE_LSB = const(0)
SM_SET_BASE_LSB = const(5)
SM_SIDESET_BASE_LSB = const(10)
SM_IN_BASE_LSB = const(15)
SM_OUT_COUNT_LSB = const(20)
SM_SET_COUNT_LSB = const(26)
SM_SIDESET_COUNT_LSB = const(29)
_SM_STRIDE = const(0x18)

# Added to a register's address, these give aliases that set or clear the bits written and leave the others.
ALIAS_SET = const(0x2000)
ALIAS_CLEAR = const(0x3000)

MACHINES_PER_BLOCK = const(4)


def check_board() -> None:
    """Raise RuntimeError unless these are the board's registers, and its MicroPython is recent enough for it."""
    if BOARD[-6:] not in ("RP2040", "RP2350"):  # The name of a RISC-V build ends in "RP2350-RISCV".
        raise RuntimeError(
            "pixelwire needs an RP2040, or an RP2350 with an Arm build, and this is a " + BOARD
        )
    if sys.implementation.version[:2] < (1, OLDEST_MICROPYTHON):
        raise RuntimeError(
            "this board needs MicroPython 1.%d: `pixelwire flash` installs it" % OLDEST_MICROPYTHON
        )


def gpio_register(pin: int, offset: int) -> int:
    """Return the address of one of the registers of GPIO number `pin`."""
    return IO_BANK0_BASE + (8 * pin + offset)


def dma_register(channel: int, offset: int) -> int:
    """Return the address of one of the registers of DMA channel number `channel`."""
    return _DMA_BASE + (0x40 * channel + offset)


def pio_register(machine: int, offset: int) -> int:
    """Return the address of a register of state machine number `machine`, or of its block if the four share it."""
    block, index = divmod(machine, MACHINES_PER_BLOCK)
    stride = _SM_STRIDE if offset >= SM_CLKDIV else 4 if offset >= PIO_TXF else 0
    return _PIO0_BASE + (block * _PIO_BLOCK_STRIDE + offset + index * stride)


def machine_bit(machine: int, field_lsb: int = 0) -> int:
    """Return the mask of that state machine's bit in one of its block's four-bit fields."""
    return 1 << (field_lsb + machine % MACHINES_PER_BLOCK)


def tx_dreq(machine: int) -> int:
    """Return the number of the DREQ that asks DMA to fill that state machine's TX FIFO."""
    return 8 * (machine // MACHINES_PER_BLOCK) + machine % MACHINES_PER_BLOCK


def rx_dreq(machine: int) -> int:
    """Return the number of the DREQ that asks DMA to empty that state machine's RX FIFO."""
    return tx_dreq(machine) + MACHINES_PER_BLOCK
