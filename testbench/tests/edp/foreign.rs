//! A stream recorded from Mike Field's DisplayPort_Verilog (MIT).

use crate::source::*;
use panelsmith_panel::Mode;
use panelsmith_testbench::edp::Receiver;
use panelsmith_testbench::pins::EdpSample;
use std::process::Command;

const STREAM: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/../../shared/data/dp-stream/720p-1lane.txt.xz"
);
const BARS: [u32; 7] = [
    0xCCCCCC, 0xCCCC00, 0x00CCCC, 0x00CC00, 0xCC00CC, 0xCC0000, 0x0000CC,
];
const MODE: Mode = Mode {
    pixel_clock_khz: 74_250,
    hactive: 1280,
    hfront: 110,
    hsync: 40,
    hback: 220,
    vactive: 720,
    vfront: 5,
    vsync: 5,
    vback: 20,
    hsync_positive: true,
    vsync_positive: true,
};

#[test]
#[ignore = "needs ../shared and xz"]
fn decodes_to_its_mode_picture_and_known_defects() {
    let text = Command::new("xz")
        .args(["-dc", STREAM])
        .output()
        .expect("xz is installed");
    assert!(
        text.status.success(),
        "{}",
        String::from_utf8_lossy(&text.stderr)
    );
    let mut positive = false;
    let code = |line| encode(Symbol::from_str_radix(line, 16).unwrap(), &mut positive);
    let codes: Vec<_> = str::from_utf8(&text.stdout)
        .unwrap()
        .lines()
        .map(code)
        .collect();

    // From the start; then in the other slot, from after the only SR before the frame.
    for start in [0, 200_001] {
        let sample = |(pair, n): (&[u32], u64)| EdpSample {
            time: n * 7_407_407,
            lanes: [pair[0] | pair[1] << 10, 0, 0, 0],
        };
        let samples: Vec<_> = codes[start..]
            .chunks_exact(2)
            .zip(0..)
            .map(sample)
            .collect();
        let panel = Format {
            mode: MODE,
            bpp: 24,
            ..Format::default()
        }
        .panel();
        let (mut verdict, mut receiver) = (Verdict::default(), Receiver::new(&panel));
        receiver.feed(&samples, &mut verdict.events, &mut verdict.ledger);

        assert_eq!(receiver.mode(), Some(MODE));
        let [frame] = verdict.frames()[..] else {
            panic!("{} frames", verdict.frames().len())
        };
        assert_eq!(
            (frame.width, frame.height, frame.depth, frame.htotal),
            (1280, 720, 8, Some(1650))
        );
        for (index, &[r, g, b]) in frame.pixels.iter().enumerate() {
            assert_eq!(
                u32::from_be_bytes([0, r, g, b]),
                BARS[index % 1280 / 183],
                "pixel {index}"
            );
        }
        // FF bytes overwrite the last copies and the dummy data before the MSA; Mvid[7:0] is 68
        // against 33. Its Nvid of 0x80000 is no fault.
        verdict.assert_broke(&["edp-vbid-copies", "edp-mvid", "edp-dummy"]);
    }
}
