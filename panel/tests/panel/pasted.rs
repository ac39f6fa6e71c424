use crate::common::*;
use panelsmith_panel::*;

const FIGURES: [i64; 9] = [71_000, 1280, 48, 32, 80, 800, 3, 6, 14];
const MODELINE: &str =
    "Modeline \"1280x800\" 71.00 1280 1328 1360 1440 800 803 809 823 +hsync -vsync";
const XRANDR: &str = "  1280x800 (0x5b) 71.000MHz +HSync -VSync *current +preferred
        h: width  1280 start 1328 end 1360 total 1440 skew    0 clock  49.31KHz
        v: height  800 start  803 end  809 total  823           clock  59.91Hz\n";
const XORG: &str = "[ 9.1] (II) intel(0): clock: 71.0 MHz   Image Size:  331 x 207 mm
[ 9.1] (II) intel(0): h_active: 1280  h_sync: 1328  h_sync_end 1360 h_blank_end 1440 h_border: 0
[ 9.1] (II) intel(0): v_active: 800  v_sync: 803  v_sync_end 809 v_blanking: 823 v_border: 0\n";
pub const TREE: &str = "&i2c1 { clock-frequency = <400000>; };
lcd {
    #address-cells = <1>;
    MAPPING
    panel-timing {
        hactive = <1280>; vactive = <0x320>;
        hfront-porch = <8 48 100>; /* hfront-porch = <1>; */
        hsync-len = <(16 * 2)>; hback-porch = <80>;
        vfront-porch = <3>; vsync-len = <6>; vback-porch = <14>;
        hsync-active = <1>; vsync-active = <0>;
        clock-frequency = <71000000>;
    };
};";
pub const DRM: &str = "static const struct drm_display_mode mine = {
    .clock = 71000, // kHz
    .hdisplay = 1280, .hsync_start = 1280 + 48, .hsync_end = 1280 + 48 + 32,
    .htotal = 1280 + 48 +
              32 + 80,
    .vdisplay = 800, .vsync_start = 803, .vsync_end = 809, .vtotal = 823,
    .flags = DRM_MODE_FLAG_PHSYNC | DRM_MODE_FLAG_NVSYNC,
};";
const PI: &str =
    "dtparam=clock-frequency=71000000,rgb888\ndtparam=hactive=1280,hfp=48,hsync=32,hbp=80
dtparam=vactive=800,vfp=3,vsync=6,vbp=14\n";
const FBSET: &str = "mode \"1280x800-60\"\n  # D: 71.003 MHz\n  geometry 1280 800 1280 1600 16
  timings 14084 80 48 14 3 32 6\n  hsync high\nendmode\n";

/// The first eleven state a positive horizontal sync.
pub const FORMS: [&str; 19] = [
    MODELINE,
    "I ran `xrandr --newmode wide 71 1280 1328 1360\n1440 800 803 809 823 +hsync` and no modeline helps",
    "71 1280 1328 1360 1440 800 803 809 823 +hsync;",
    "[drm] Modeline \"1280x800\": 60 71000 1280 1328 1360 1440 800 803 809 823 0x48 0x9",
    "$ xrandr --newmode a 71 1280 1328 1360 1440 800 803 809 823 +hsync && xrandr --addmode VGA a",
    "This one works for me:\n\"wide\" 71 1280 1328 1360 1440 800 803 809 823 +hsync\nGood luck",
    "  DTD 1:  1280x800   59.910 Hz  16:10   49.306 kHz   71.000000 MHz (331 mm x 207 mm)
           Hfront   48 Hsync  32 Hback   64 Hpol P Hborder 8
           Vfront    3 Vsync   6 Vback   14 Vpol N
     Monitor ranges (GTF): 40-60 Hz V, 49-49 kHz H, max dotclock 80 MHz",
    "Mode \"wide\"\n DotClock 71.000000\n HTimings 1280 1328 1360 1440\n VTimings 800 803 809 823
     Flags \"+HSync\" \"-VSync\"\nEndMode",
    XRANDR,
    TREE,
    DRM,
    XORG,
    PI,
    "dpi_timings=\u{1b}[1;31m1280\u{1b}[0m 0 48 32 80 800 0 3 6 14 0 0 0 60 0 71000000 5",
    "#dpi_timings=640 0 1 1 1 480 0 1 1 1 0 0 0 60 0 25000000 1\ndpi_timings=1280 0 48 32 80 800 0 3 6 14 0 0 0 60 0 71000000 5",
    "hdmi_timings 1280 0 48 32 80 800 0 3 6 14 0 0 0 60 0 71000000 5",
    "struct display_timing t = { .pixelclock = { 60000000, 71000000, 80000000 },
     .hactive = { 1280, 1280, 1280 }, .hfront_porch = { 1, 48, 99 }, .hsync_len = { 1, 32, 99 },
     .hback_porch = { 1, 80, 99 }, .vactive = { 800, 800, 800 }, .vfront_porch = { 1, 3, 9 },
     .vsync_len = { 1, 6, 9 }, .vback_porch = { 1, 14, 19 } };",
    ".clock = 1440 * 823 * 60 / 1000 - 107, .hdisplay = 1280, .hsync_start = 1328, .hsync_end = 1360,
     .htotal = 1440, .vdisplay = 800, .vsync_start = 803, .vsync_end = 809, .vtotal = 823",
    "Modeline “1280x800” 71 1280 1328 1360 1440 800 803 809 823",
];

#[track_caller]
pub fn only(text: &str) -> PastedTiming {
    let mut found = PastedTiming::find(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(found.len(), 1, "{text}");
    found.remove(0)
}

#[test]
fn every_form_gives_the_same_figures() {
    for (index, form) in FORMS.into_iter().enumerate() {
        for text in [
            form.to_owned(),
            form.to_uppercase(),
            form.replace(' ', "\u{A0}"),
        ] {
            let mode = only(&text).mode;
            assert_eq!(figures(&mode.into()), FIGURES, "{text}");
            assert_eq!(
                (mode.hsync_positive, mode.vsync_positive),
                (index < 11, false),
                "{text}"
            );
        }
    }
    assert_eq!(
        only("hdmi_cvt=1280 800 60 5 0 0 1").mode,
        reduced(1280, 800)
    );
    let fbset = only(FBSET).mode;
    assert_eq!(figures(&fbset.into())[1..], FIGURES[1..]);
    assert_eq!(
        (fbset.pixel_clock_khz, fbset.hsync_positive),
        (71_002, true)
    );
}

#[test]
fn what_stands_beside_a_timing_settles_the_link() {
    use Doubt::{Depth, Kind};
    for (beside, link, doubts) in [
        ("", "single LVDS, 18 bpp", &[Kind, Depth][..]),
        (
            "compatible = \"panel-lvds\";",
            "single LVDS, 18 bpp",
            &[Depth],
        ),
        ("data-mapping = \"jeida-18\";", "single LVDS, 18 bpp", &[]),
        (
            "data-mapping = \"jeida-24\";",
            "single LVDS, 24 bpp (JEIDA)",
            &[],
        ),
        (
            "data-mapping = \"vesa-24\"; dual-lvds-odd-pixels;",
            "dual LVDS, 24 bpp (VESA)",
            &[],
        ),
        (
            "fsl,data-mapping = \"jeida\"; fsl,data-width = <24>;",
            "single LVDS, 24 bpp (JEIDA)",
            &[],
        ),
        (
            "/* data-mapping = \"jeida-24\"; */",
            "single LVDS, 18 bpp",
            &[Kind, Depth],
        ),
        (
            ".bpc = 8, .connector_type = DRM_MODE_CONNECTOR_eDP",
            "eDP, 1 lane at 2.7 Gb/s, 24 bpp",
            &[],
        ),
    ] {
        let timing = only(&TREE.replace("MAPPING", beside));
        let panel = Panel::from_pasted(&timing, &Overrides::default()).unwrap();
        let panel = panel.with_backlight(BacklightKind::Led);
        assert_eq!(
            (&*panel.link.to_string(), &*panel.doubts()),
            (link, doubts),
            "{beside}"
        );
        assert_eq!(panel.link.is_jeida(), link.contains("JEIDA"));
    }
    assert_eq!(
        only(&format!("eDP-1 connected\n{XRANDR}")).output,
        Some(LinkKind::Edp)
    );
}

#[test]
fn several_timings_are_kept_apart_and_a_repeat_counts_once() {
    assert!(only(&format!("{XORG}{MODELINE}")).mode.hsync_positive);
    let slower = XRANDR.replace("71.000", "47,500").replace("+preferred", "");
    let doubled = XRANDR.replace("*current +preferred", "DoubleScan");
    let found = PastedTiming::find(&[&*slower, &doubled, XRANDR].concat()).unwrap();
    let summary =
        |timing: &PastedTiming| (timing.line, timing.mode.pixel_clock_khz, timing.preferred);
    assert_eq!(
        Vec::from_iter(found.iter().map(summary)),
        [(1, 47_500, false), (7, 71_000, true)]
    );
}

#[test]
fn a_faulty_timing_names_its_fault() {
    for (text, fault) in [
        (
            PI.replace(",vbp=14", ""),
            "line 1: the vertical back porch is missing",
        ),
        (PI.replace("71000000", "71000"), "check its unit"),
        (
            PI.replace("clock-frequency", "speed"),
            "pixel clock is missing",
        ),
        (PI.replace("hfp=48", "hfp=4.8"), "front porch is 4.8"),
        (PI.replace("hfp=48", "hfp=4B"), "`hfp =4b"),
        (
            format!("{PI}dtparam=hfp=50"),
            "line 4: the horizontal active size is missing",
        ),
        (DRM.replace("71000", "71000000"), "check its unit"),
        (
            DRM.replace("= 809", "= 6"),
            "sync end is 6; give a whole number from 803",
        ),
        (
            DRM.replace("1280 + 48,", "WIDTH + 48,"),
            "line 3: `hsync_start",
        ),
        (DRM.replace("= 823", "= 823 / 0"), "total is inf"),
        (DRM.replace("NVSYNC", "INTERLACE"), "interlaced"),
        (TREE.replace("<8 48 100>", "<8 48>"), "no number"),
        (
            FBSET.replace(" 32 6", ""),
            "`timings` has 5 numbers, and needs 7",
        ),
        (FBSET.replace("14084", "0"), "check its unit"),
        (MODELINE.replace(" 823", ""), "8 numbers"),
        (format!("{MODELINE} interlace"), "interlaced"),
        (format!("hactive={}1280", "(".repeat(10_000)), "no number"),
    ] {
        assert_says(PastedTiming::find(&text).unwrap_err(), fault);
    }
}

#[test]
fn prose_is_no_timing() {
    let text = "My modeline and timings are lost; the clock is 71 MHz, hsync: 49 kHz. Geometry?\n10 20 30 40 50 60 70 80 90";
    assert_eq!(PastedTiming::find(text), Ok(Vec::new()));
}
