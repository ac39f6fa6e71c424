//! The ECP5's DCUA as a transmitter of raw 10-bit codes, and the AUX and HPD pads.
//!
//! The settings follow LiteICLink's and LUNA's for other rates; docs/evidence.md lists what
//! only silicon can confirm.

use super::pll;
use super::shell::Shell;
use super::text::{Bindings, bindings};
use crate::edp::Slices;
use panelsmith_constraints::Plan;
use panelsmith_panel::EdpRate;

const SERDES_NETS: [(&str, u32); 8] = [
    ("pll_unlocked", 1),
    ("macro_reset", 1),
    ("pll_reset", 1),
    ("lane_reset", 1),
    ("sci_select", 2),
    ("sci_address", 6),
    ("sci_data", 8),
    ("sci_write", 1),
];

const DUAL_SETTINGS: [(&str, &str); 18] = [
    ("D_MACROPDB", "0b1"),
    ("D_TXPLL_PWDNB", "0b1"),
    ("D_IB_PWDNB", "0b1"),
    ("D_BITCLK_LOCAL_EN", "0b1"),
    // Without it, LiteSATA measured no word clock from a locked PLL.
    ("D_SYNC_LOCAL_EN", "0b1"),
    // The reference times 20.
    ("D_REFCK_MODE", "0b000"),
    ("D_CMUSETI4CPZ", "0d3"),
    ("D_CMUSETI4CPP", "0d3"),
    ("D_CMUSETICP4P", "0b01"),
    ("D_CMUSETICP4Z", "0b101"),
    ("D_CMUSETZGM", "0b000"),
    ("D_SETPLLRC", "0d1"),
    ("D_SETICONST_AUX", "0b01"),
    ("D_SETICONST_CH", "0b10"),
    ("D_SETIRPOLY_AUX", "0b01"),
    ("D_SETIRPOLY_CH", "0b01"),
    ("D_PD_ISET", "0b11"),
    ("D_REQ_ISET", "0b011"),
];

const CHANNEL_SETTINGS: [(&str, &str); 8] = [
    ("TPWDNB", "0b1"),
    ("UC_MODE", "0b1"),
    ("ENC_BYPASS", "0b1"),
    ("TX_GEAR_MODE", "0b1"),
    ("FF_TX_H_CLK_EN", "0b1"),
    ("FF_TX_F_CLK_DIS", "0b1"),
    // 50 ohms.
    ("RTERM_TX", "0d19"),
    ("TDRV_POST_EN", "0b1"),
];

pub fn add(shell: &mut Shell, plan: &Plan, rate: EdpRate) {
    let lanes = plan.panel.link.width();
    shell.wire("pll_clock", 1);
    shell.wire("reference_clock", 1);
    shell.clock("link_clock");
    shell.connect("clock", "link_clock");
    shell.line(&pll::chain(&plan.target, "pll_clock"));
    // Without a buffer, nextpnr takes the reference across the die on general routing.
    let buffer = [
        ("CLKI", "pll_clock"),
        ("CE", "1'b1"),
        ("CLKO", "reference_clock"),
    ];
    shell.primitive(
        "DCCA",
        "reference_buffer",
        Bindings::new(),
        bindings(buffer),
    );
    side_channel(shell);
    shell.wire("electrical_idle", 1);
    shell.connect("pins$edp$electrical_idle", "electrical_idle");
    shell.wire("unused_lanes", 4);
    shell.connect("pins$edp$unused_lanes", "unused_lanes");
    for (port, bits) in SERDES_NETS {
        let net = format!("serdes_{port}");
        shell.wire(&net, bits);
        shell.connect(&format!("pins$edp$serdes${port}"), &net);
    }
    for lane in 0..lanes {
        shell.wire(&format!("lane{lane}"), 20);
        shell.connect(&format!("pins$edp$lanes${lane}"), &format!("lane{lane}"));
    }
    let duals = lanes.div_ceil(2);
    shell.wire("dcu_unlocked", 2);
    for dual in 0..duals {
        shell.line(&format!("    (* keep, LOC=\"DCU{dual}\" *)\n"));
        let channels = lanes.min(2);
        shell.primitive(
            "DCUA",
            &format!("dcu{dual}"),
            settings(rate, channels),
            ports(dual, channels),
        );
    }
    shell.line(&format!(
        "    assign serdes_pll_unlocked = |dcu_unlocked[{}:0];\n",
        duals - 1
    ));
}

fn side_channel(shell: &mut Shell) {
    for (port, from) in [("hpd", "hpd"), ("aux_rx", "aux_line")] {
        shell.port("input", port, 1);
        shell.connect(&format!("pins$edp${from}"), port);
    }
    for net in ["aux_level", "aux_drive"] {
        shell.wire(net, 1);
        shell.connect(&format!("pins$edp${net}"), net);
    }
    for (port, level) in [("aux_tx_p", "aux_level"), ("aux_tx_n", "!aux_level")] {
        shell.port("output", port, 1);
        shell.driver(port, level, "aux_drive");
    }
}

fn settings(rate: EdpRate, channels: u32) -> Bindings {
    let mut settings = bindings(DUAL_SETTINGS);
    let divider = match rate {
        EdpRate::Hbr => "0b000",
        EdpRate::Rbr => "0b010",
    };
    settings.extend(bindings([("D_TX_VCO_CK_DIV", divider)]));
    let slices = Slices::new(0, 0);
    for channel in 0..channels {
        let mut own = bindings(CHANNEL_SETTINGS);
        for n in 0..6 {
            let width = if n < 2 { 3 } else { 2 };
            own.push((
                format!("TDRV_SLICE{n}_SEL"),
                format!("0b{:02b}", slices.select[n]),
            ));
            own.push((
                format!("TDRV_SLICE{n}_CUR"),
                format!("0b{:0width$b}", slices.current[n]),
            ));
        }
        settings.extend(
            own.into_iter()
                .map(|(name, value)| (format!("CH{channel}_{name}"), value)),
        );
    }
    settings
        .into_iter()
        .map(|(name, value)| (name, format!("\"{value}\"")))
        .collect()
}

fn ports(dual: u32, channels: u32) -> Bindings {
    let mut ports = bindings([
        ("D_REFCLKI", "reference_clock"),
        ("D_FFC_MACROPDB", "1'b1"),
        ("D_FFC_MACRO_RST", "serdes_macro_reset"),
        ("D_FFC_DUAL_RST", "serdes_macro_reset"),
        ("D_FFC_TRST", "serdes_pll_reset"),
        ("D_FFS_PLOL", &format!("dcu_unlocked[{dual}]")),
        ("D_SCIRD", "1'b0"),
        ("D_SCIWSTN", "!serdes_sci_write"),
        // One word clock serves all lanes; the DCUs' FIFOs take up the phase.
        ("CH0_FF_TX_PCLK", if dual == 0 { "link_clock" } else { "" }),
    ]);
    ports.extend((0..6).map(|n| (format!("D_SCIADDR{n}"), format!("serdes_sci_address[{n}]"))));
    ports.extend((0..8).map(|n| (format!("D_SCIWDATA{n}"), format!("serdes_sci_data[{n}]"))));
    for channel in 0..2 {
        let lane = 2 * dual + channel;
        let idle = format!("electrical_idle | unused_lanes[{lane}]");
        let select = format!("serdes_sci_select[{channel}]");
        let mut own = bindings([
            ("FFC_TXPWDNB", "1'b1"),
            ("FFC_LANE_TX_RST", "serdes_lane_reset"),
            ("FFC_EI_EN", &idle),
            ("FF_TXI_CLK", "link_clock"),
            ("SCIEN", &select),
            ("SCISEL", &select),
        ]);
        own.extend((0..24).map(|n| {
            let net = match n % 12 {
                bit @ 0..10 => format!("lane{lane}[{}]", n / 12 * 10 + bit),
                _ => "1'b0".to_owned(),
            };
            (format!("FF_TX_D_{n}"), net)
        }));
        let tied = |net| {
            if channel < channels {
                net
            } else {
                "1'b0".to_owned()
            }
        };
        ports.extend(
            own.into_iter()
                .map(|(name, net)| (format!("CH{channel}_{name}"), tied(net))),
        );
    }
    ports
}
