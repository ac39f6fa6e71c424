//! What `status` says of an eDP link.

use panelsmith::client::{EdpStatus, Stream};
use panelsmith_hdl::Identity;
use panelsmith_hdl::codes::TrainingStep;
use panelsmith_panel::{EdpRate, Link};
use serde_json::{Value, json};

const SPLIT_LINK: &str = "the panel has a split link (MSO): it wants a separate stream for \
    each part of the screen, and its EDID describes only one part; panelsmith sends one stream, \
    so it cannot drive this panel";

pub fn json(edp: &EdpStatus, identity: &Identity) -> Value {
    json!({
        "rate_gbps": rate(identity).symbol_hz() / 1e8,
        "lanes": lanes(edp, identity),
        "training": edp.step.name(),
        "hpd": edp.hpd,
        "swing": edp.swing,
        "pre_emphasis": edp.emphasis,
        "lane_status": edp.lane_status,
        "in_sync": in_sync(edp),
        "sink": (edp.sink_lanes > 0).then(|| json!({
            "rate_gbps": edp.sink_gbps,
            "lanes": edp.sink_lanes,
            "enhanced_framing": edp.sink_enhanced,
            "assr": edp.sink_assr,
            "rate_table": edp.rate_table,
            "aux_backlight": edp.aux_backlight,
            "split_link": edp.split_link,
        })),
        "chosen": chosen(edp, identity).map(|stream| json!({
            "lanes": stream.lanes,
            "bpp": stream.bpp,
            "timing": stream.timing,
            "pixel_clock_khz": (stream.pixel_clock_hz / 1e3).round() as u64,
            "hactive": stream.size.0,
            "vactive": stream.size.1,
            "htotal": stream.total.0,
            "vtotal": stream.total.1,
        })),
    })
}

pub fn rows(edp: &EdpStatus, identity: &Identity) -> Vec<(&'static str, String)> {
    let (swing, emphasis, status) = (edp.swing, edp.emphasis, edp.lane_status);
    let mut rows = vec![
        (
            "training",
            format!("{}: {}", edp.step.name(), edp.step.meaning()),
        ),
        (
            "lanes",
            format!("swing level {swing}, pre-emphasis level {emphasis}, status {status:04x}"),
        ),
        ("sink", sink_text(edp)),
    ];
    rows.extend(chosen(edp, identity).map(|stream| {
        let (Stream { lanes, bpp, timing, size: (width, height), .. }, hz) = (stream, stream.refresh_hz());
        let rate = rate(identity);
        ("chosen", format!("{width}x{height} at {hz:.2} Hz (the EDID's timing {timing}), {bpp} bpp, on {lanes} x {rate}"))
    }));
    rows.extend(in_sync(edp).map(|locked| {
        let word = if locked { "has" } else { "has not" };
        (
            "stream",
            format!("the panel says that it {word} locked to it"),
        )
    }));
    if assr_may_help(edp, identity) {
        let hint = "offered, but not used; if the panel flickers or stays dark, build with --assr";
        rows.push(("ASSR", hint.into()));
    }
    rows
}

pub fn warnings(edp: &EdpStatus, identity: &Identity) -> Vec<String> {
    let unlocked = (in_sync(edp) == Some(false)).then(|| {
        let assr = if assr_may_help(edp, identity) {
            "build with --assr, or "
        } else {
            ""
        };
        format!(
            "the link is trained, but the panel does not take the video; {assr}check the mode and \
             the depth against its EDID with `panelsmith edid read`"
        )
    });
    // No build option helps a panel with a split link.
    match edp.split_link {
        true => vec![SPLIT_LINK.to_owned()],
        false => unlocked
            .into_iter()
            .chain(unused_offer(edp, identity))
            .collect(),
    }
}

/// Some panels train with the usual scrambler seed, but show a steady picture only with ASSR.
fn assr_may_help(edp: &EdpStatus, identity: &Identity) -> bool {
    let unused = matches!(identity.link, Link::Edp { assr: false, .. });
    edp.sink_assr && unused && has_video(edp) && !edp.split_link
}

fn rate(identity: &Identity) -> EdpRate {
    match identity.link {
        Link::Edp { rate, .. } => rate,
        Link::Lvds { .. } => EdpRate::Hbr,
    }
}

fn lanes(edp: &EdpStatus, identity: &Identity) -> u32 {
    edp.stream
        .map_or(identity.link.width(), |stream| stream.lanes)
}

fn chosen(edp: &EdpStatus, identity: &Identity) -> Option<Stream> {
    edp.stream.filter(|_| identity.any_edp)
}

fn has_video(edp: &EdpStatus) -> bool {
    use TrainingStep::{CheckLink, HostAccess, Video};
    matches!(edp.step, Video | CheckLink | HostAccess)
}

/// What the panel last said counts only while there is a stream.
fn in_sync(edp: &EdpStatus) -> Option<bool> {
    edp.in_sync.filter(|_| has_video(edp))
}

fn unused_offer(edp: &EdpStatus, identity: &Identity) -> Option<String> {
    let (best, offered) = (edp.best_rate()?, edp.sink_lanes);
    let faster = best.symbol_hz() > rate(identity).symbol_hz();
    if identity.probe_only || !faster && offered <= lanes(edp, identity) {
        return None;
    }
    let gbps = best.symbol_hz() / 1e8;
    let step = match (identity.any_edp, faster) {
        (false, _) => format!("build with --lanes {offered} --rate {gbps}"),
        (true, true) => format!("build with --rate {gbps}"),
        (true, false) => format!("check the wires of all {offered} lanes"),
    };
    Some(format!(
        "the panel offers more than this bitstream uses, and some panels show nothing on less; \
         if it stays dark, {step}"
    ))
}

fn sink_text(edp: &EdpStatus) -> String {
    let hpd = if edp.hpd { "HPD high" } else { "HPD low" };
    let (lanes, gbps) = (edp.sink_lanes, edp.sink_gbps);
    if lanes == 0 {
        return format!("{hpd}; its capabilities have not been read");
    }
    let link = match gbps > 0.0 {
        true => format!("{lanes} x {gbps} Gb/s"),
        false => format!(
            "{lanes} x other rates than this one (`panelsmith dpcd read 10h 16` lists them)"
        ),
    };
    let features = [
        (edp.rate_table, " in its rate table"),
        (edp.sink_enhanced, ", enhanced framing"),
        (edp.sink_assr, ", ASSR"),
        (edp.aux_backlight, ", backlight over AUX"),
        (edp.split_link, ", a split link (MSO)"),
    ];
    let features: String = features
        .into_iter()
        .filter_map(|(has, text)| has.then_some(text))
        .collect();
    format!("{hpd}; offers {link}{features}")
}
