"""The parts that can be bought: for each its symbol, its footprint and its maker's number."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    prefix: str
    value: str
    symbol: str
    footprint: str
    maker: str = ""
    number: str = ""
    """Empty for what is only copper or a hole."""


def resistor(ohms: float) -> Kind:
    figure, unit = (ohms / 1e3, "K") if ohms >= 1e3 else (ohms, "R")
    whole, _, fraction = f"{figure:g}".partition(".")
    return Kind(
        "R",
        f"{figure:g}k" if unit == "K" else f"{figure:g}R",
        "Device:R_Small",
        "Resistor_SMD:R_0402_1005Metric",
        "Yageo",
        f"RC0402FR-07{whole}{unit}{fraction}L",
    )


CAPACITORS = {
    0.1: ("100pF", "0402_1005", "GRM1555C1H101JA01D"),
    1: ("1nF", "0402_1005", "GRM155R71H102KA01D"),
    10: ("10nF", "0402_1005", "GRM155R71H103KA88D"),
    100: ("100nF", "0402_1005", "GRM155R71H104KE14D"),
    1e3: ("1uF", "0603_1608", "GRM188R61H105KAALD"),
    10e3: ("10uF", "1206_3216", "GRM31CR61H106KA12L"),
    22e3: ("22uF", "0805_2012", "GRM21BR61A226ME44L"),
    100e3: ("100uF", "1210_3225", "GRM32ER61A107ME20L"),
}


def capacitor(nanofarads: float) -> Kind:
    value, size, number = CAPACITORS[nanofarads]
    return Kind("C", value, "Device:C_Small", f"Capacitor_SMD:C_{size}Metric", "Murata", number)


def passive(part: dict[str, float]) -> Kind:
    """A part as `wiring --json` writes it."""
    return resistor(part["ohms"]) if "ohms" in part else capacitor(part["nanofarads"])


def _texas(number: str, symbol: str, footprint: str) -> Kind:
    return Kind("U", number, symbol, footprint, "Texas Instruments", number)


CHIPS = {
    kind.number: kind
    for kind in (
        _texas("TPS22918DBVR", "adapter:TPS22918DBV", "Package_TO_SOT_SMD:SOT-23-6"),
        _texas("TPS22810DBVR", "adapter:TPS22810DBV", "Package_TO_SOT_SMD:SOT-23-6"),
        _texas("PCA9306DCTR", "Interface:PCA9306", "Package_SO:SSOP-8_2.95x2.8mm_P0.65mm"),
    )
}
OR_GATE = _texas("SN74LVC1G32DBVR", "adapter:74LVC1G32", "Package_TO_SOT_SMD:SOT-23-5")
ESD = _texas("TPD4E05U06DQAR", "adapter:TPD4E05U06", "Package_SON:USON-10_2.5x1.0mm_P0.5mm")
BUCK = Kind(
    "U",
    "AP63203WU",
    "Regulator_Switching:AP63203WU",
    "Package_TO_SOT_SMD:TSOT-23-6",
    "Diodes",
    "AP63203WU-7",
)
INDUCTOR = Kind(
    "L", "4.7uH", "Device:L_Small", "Inductor_SMD:L_Bourns_SRN6045TA", "Bourns", "SRN6045TA-4R7M"
)
FUSE = Kind(
    "F", "1.5A", "Device:Polyfuse_Small", "Fuse:Fuse_1812_4532Metric", "Bourns", "MF-MSMF150/24X-2"
)
P_FET = Kind(
    "Q", "AO3401A", "Transistor_FET:AO3401A", "Package_TO_SOT_SMD:SOT-23", "AOS", "AO3401A"
)
CLAMP = Kind("D", "SMAJ13A", "Device:D_Zener_Small", "Diode_SMD:D_SMA", "Littelfuse", "SMAJ13A")
LED = Kind(
    "D", "green", "Device:LED_Small", "LED_SMD:LED_0603_1608Metric", "Wurth", "150060VS75000"
)
JACK = Kind(
    "J",
    "12 V in",
    "Connector:Barrel_Jack_Switch",
    "Connector_BarrelJack:BarrelJack_CUI_PJ-102AH_Horizontal",
    "CUI",
    "PJ-102AH",
)
HOST_HEADER = Kind(
    "J",
    "ULX3S",
    "Connector_Generic:Conn_02x20_Odd_Even",
    "Connector_PinHeader_2.54mm:PinHeader_2x20_P2.54mm_Horizontal",
    "Samtec",
    "TSW-120-08-G-D-RA",
)
LVDS_HEADER = Kind(
    "J",
    "LVDS cable",
    "Connector_Generic:Conn_02x15_Odd_Even",
    "Connector_PinHeader_2.00mm:PinHeader_2x15_P2.00mm_Vertical",
    "Samtec",
    "TMM-115-01-G-D",
)
BACKLIGHT_PLUG = Kind(
    "J",
    "Backlight",
    "Connector_Generic:Conn_01x06",
    "Connector_JST:JST_PH_B6B-PH-K_1x06_P2.00mm_Vertical",
    "JST",
    "B6B-PH-K-S(LF)(SN)",
)
EDID_HEADER = Kind(
    "J",
    "EDID",
    "Connector_Generic:Conn_01x04",
    "Connector_PinHeader_2.54mm:PinHeader_1x04_P2.54mm_Vertical",
    "Wurth",
    "61300411121",
)
HDMI = Kind(
    "J",
    "HDMI",
    "Connector:HDMI_A",
    "Connector_HDMI:HDMI_A_Amphenol_10029449-x01xLF_Horizontal",
    "Amphenol",
    "10029449-001RLF",
)
TEST_POINT = Kind("TP", "test", "Connector:TestPoint", "TestPoint:TestPoint_Pad_D1.5mm")
HOLE = Kind("H", "M3", "Mechanical:MountingHole", "MountingHole:MountingHole_3.2mm_M3")
FIDUCIAL = Kind("FID", "mark", "Mechanical:Fiducial", "Fiducial:Fiducial_1mm_Mask2mm")
